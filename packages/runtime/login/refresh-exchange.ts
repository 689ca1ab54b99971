import { type Answer, type AuthDecision, type Scheme, toGrant } from '../auth/index.ts';
import {
  type Awaitable,
  fault,
  type HttpRequest,
  orUnavailable,
  type Principal,
  Problem,
} from '../http/index.ts';
import { UNCACHED } from './current-session.ts';
import { type Family, familiesOf } from './refresh-families.ts';
import { rotation } from './refresh-rotation.ts';

export interface ExchangeOptions {
  /** The result of `hmacJwt({ session, refresh: true })`. */
  readonly scheme: Scheme;
  /**
   * Checks the account at each refresh. It gets the caller as at login, and returns the caller for the
   * new access token, or `undefined` to end the session. If it throws, the token is not spent.
   */
  readonly verify?: (
    caller: Omit<Principal, 'scheme'>,
    context: { readonly request: HttpRequest },
  ) => Awaitable<Answer>;
  /** For how long a repeat of the last spent token gets the same new refresh token. Default 0, at most 300. */
  readonly reuseGraceSeconds?: number;
}

const MAX_GRACE_SECONDS = 300;

/** Makes the exchange of a refresh token for new tokens. It notes what happened in `decision`. */
export function refreshExchange(owner: string, options: ExchangeOptions) {
  const { scheme, verify, reuseGraceSeconds: grace = 0 } = options;
  const families = familiesOf(scheme);
  if (!families)
    throw new TypeError(`${owner} needs scheme: what hmacJwt({ session, refresh: true }) gives.`);
  if (verify !== undefined && typeof verify !== 'function')
    throw new TypeError(`${owner}: verify must be a function.`);
  if (!(Number.isFinite(grace) && grace >= 0 && grace <= MAX_GRACE_SECONDS))
    throw new TypeError(`${owner}: reuseGraceSeconds must be from 0 to ${MAX_GRACE_SECONDS}.`);
  const { standingOf, spend } = rotation(families, grace);
  const headers = { ...UNCACHED, 'www-authenticate': scheme.challenge };
  const invalid = (cause: string) =>
    new Problem(401, 'invalid_credentials', 'The refresh token is not valid.', { headers, cause });

  /** The thief and the owner cannot be told apart, so both lose the session (RFC 9700, 4.14.2). */
  async function endForReuse({ sessionId, end }: Family): Promise<Problem> {
    try {
      await end();
    } catch (cause) {
      const detail = 'The refresh token was already used, and its session could not be ended.';
      return new Problem(503, 'service_unavailable', detail, { cause });
    }
    const detail = 'The refresh token was already used, so its session has ended.';
    const cause = `a spent refresh token was sent, so the session ${sessionId} was ended`;
    return new Problem(401, 'refresh_token_reused', detail, { headers, cause });
  }

  async function callerOf({ record, end }: Family, request: HttpRequest) {
    const { id, roles, scopes, data } = record;
    const atLogin = { id, roles, scopes, claims: JSON.parse(data) };
    if (!verify) return atLogin;
    const caller = toGrant(owner, await verify(atLogin, { request }));
    if ('refused' in caller) {
      await end();
      throw invalid(caller.refused);
    }
    if (caller.id !== id) throw fault(`${owner}: verify must return the id that it was given.`);
    return caller;
  }

  return async (token: string, request: HttpRequest, decision: AuthDecision) => {
    const sent = { token, request, sentAt: Date.now() };
    const family = await orUnavailable(() => families.find(token, request));
    if ('refused' in family) throw invalid(family.refused);
    decision.principal = family.record.id;
    const before = await orUnavailable(() => standingOf(sent, family));
    if (before.is === 'reused') throw await endForReuse(family);

    // Whatever can fail comes before the token is spent, so that the client can try it again.
    const caller = await orUnavailable(() => callerOf(family, request));
    const access = await families.reissue(caller, family);
    await orUnavailable(family.use);

    const after = before.is === 'unspent' ? await orUnavailable(() => spend(sent, family)) : before;
    if ('refused' in after) throw invalid(after.refused);
    if (!('successor' in after)) throw await endForReuse(family);
    decision.reason = after.is === 'rotated' ? 'refreshed' : 'refreshed within the grace period';
    return { id: caller.id, ...access, refreshToken: after.successor };
  };
}
