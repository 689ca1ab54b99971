import { decodeJwt } from 'jose/jwt/decode';
import { completeIdentity } from '../../../auth/index.ts';
import { toJson } from '../../../http/index.ts';
import type { LoginIdentity } from '../../session/index.ts';
import type { tokenScheme } from '../token-scheme.ts';

const OWNER = 'hmacJwt.issue()';
const REGISTERED = ['iss', 'aud', 'sub', 'exp', 'iat'];

export type PreparedToken = Awaited<ReturnType<ReturnType<typeof hmacIssuer>['prepare']>>;

/**
 * Makes tokens that the scheme will accept. A local run may set any claim, such as an `exp` in the
 * past.
 */
export function hmacIssuer(
  shared: ReturnType<typeof tokenScheme>,
  sign: (claims: object) => Promise<string>,
  cookieName: string | undefined,
) {
  const { binding, toPrincipal } = shared;

  /** Checks a new token as the scheme will, so that no token is issued only to be refused. */
  async function checkUsable(token: string, isLocal: boolean): Promise<void> {
    const claims = decodeJwt(token);
    const verdict =
      (!isLocal && shared.refuseKind(claims, undefined)) ||
      (await toPrincipal({ id: '', roles: [], scopes: [], claims }));
    if ('refused' in verdict) throw new TypeError(`${OWNER}: ${verdict.refused}`);
    if (cookieName !== undefined && cookieName.length + token.length >= 4096) {
      throw new TypeError(`${OWNER}: a browser drops a cookie of over 4,096 bytes.`);
    }
  }

  /** Checks a caller's token, and stores nothing. `naming` signs the token for a session. */
  async function prepare(caller: LoginIdentity, asked: number, isLocal: boolean) {
    const identity = completeIdentity(OWNER, caller);
    if (identity.scopes.some((scope) => scope.includes(' '))) {
      throw new TypeError(`${OWNER}: a scope cannot hold a space.`);
    }
    const given = JSON.parse(toJson(caller.claims ?? {}));
    const taken = [...REGISTERED, ...shared.ownClaims].find(
      (one) => one && Object.hasOwn(given, one),
    );
    if (taken && !isLocal)
      throw new TypeError(`${OWNER}: claims cannot hold "${taken}", which it sets itself.`);
    const iat = Math.floor(Date.now() / 1000);
    // A token must not outlive its session or its account.
    const ofAccount = Math.floor((caller.expiresAt ?? Infinity) / 1000) - iat;
    const seconds = Math.ceil(Math.min(asked, binding?.sessions.maxSeconds ?? Infinity, ofAccount));
    const exp = iat + seconds;
    const claims = { exp, ...given, sub: identity.id, iat, ...shared.claimsFor(identity) };
    const naming = (sessionId: string) =>
      sign(binding ? { ...claims, [binding.claim]: sessionId } : claims);
    // A draft is checked first, because starting a session may end an older session.
    const draft = await naming('0'.repeat(64));
    await checkUsable(draft, isLocal);
    return { identity, given, draft, naming, seconds, expiresAt: new Date(exp * 1000) };
  }

  return {
    prepare,
    async issue(caller: LoginIdentity, asked: number, isLocal: boolean) {
      const { identity, draft, naming, seconds, expiresAt } = await prepare(caller, asked, isLocal);
      const terms = { isLocal, endsBy: expiresAt.getTime(), userAgent: caller.userAgent };
      const token = binding ? await naming(await binding.start(identity, terms)) : draft;
      return { token, seconds, expiresAt };
    },
  };
}
