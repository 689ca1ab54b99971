import { type Scheme, sameHash } from '../auth/index.ts';
import { credentialsOf, type HttpRequest, tryParseJson } from '../http/index.ts';
import {
  familyIdOf,
  type LiveSession,
  type LoginIdentity,
  loginOf,
  type RefreshState,
} from '../schemes/session/index.ts';

const FORMAT = /^gbr1\.([\w-]{43})\.([\w-]{43})$/;

export const isRefreshToken = (text: string) => FORMAT.test(text);

/** The live session to which a refresh token belongs, whether or not that token is spent. */
export interface Family extends LiveSession {
  readonly familySecret: string;
  readonly state: RefreshState;
  /** The seal under the scheme's current secret. */
  readonly nextSeal: string;
  use(): Promise<void>;
  end(): Promise<void>;
  /** Stores `next`, unless the state has changed since it was read. */
  rotate(next: string): Promise<boolean>;
}

export type Families = NonNullable<ReturnType<typeof familiesOf>>;

/** Finds the family of a refresh token. Gives `undefined` for a scheme with no refresh tokens. */
export function familiesOf(scheme: Scheme) {
  const { refresh, sessions } = loginOf(scheme) ?? {};
  const rotate = sessions?.rotate;
  if (!refresh || !sessions || !rotate) return undefined;
  return {
    macsOf: refresh.macsOf,
    /** Signs an access token that does not outlive the session. */
    reissue(caller: LoginIdentity, { sessionId, record }: LiveSession) {
      const lifeEnd = Math.min(record.expiresAt, record.createdAt + sessions.maxSeconds * 1000);
      const expiresAt = Math.min(lifeEnd, caller.expiresAt ?? Infinity);
      return refresh.reissue({ ...caller, expiresAt }, sessionId);
    },

    async find(token: string, request: HttpRequest): Promise<Family | { refused: string }> {
      const [, familySecret, ownSecret] = FORMAT.exec(token) ?? [];
      if (!familySecret || !ownSecret) return { refused: 'not a refresh token' };
      credentialsOf(request).push(token, familySecret, ownSecret);
      const sessionId = familyIdOf(familySecret);
      const found = await sessions.find(sessionId);
      if ('refused' in found) return found;
      const seen = found.record.refresh ?? '';
      const state = parseState(seen);
      const seals = await refresh.macsOf(sessionId);
      if (!seals.some((seal) => sameHash(seal, state.seal))) {
        return { refused: 'the refresh token is for another name, issuer, audience or secret' };
      }
      return {
        ...found,
        familySecret,
        state,
        nextSeal: seals[0] ?? state.seal,
        end: () => sessions.end(sessionId),
        rotate: (next) => rotate(sessionId, seen, next),
      };
    },
  };
}

/** Throws if the state is lost, damaged or in a later format, since that could hide a reuse. */
function parseState(text: string): RefreshState {
  const state = Object(tryParseJson(text));
  const { version, seal, tokenHash, issuedAt } = state;
  const isWhole = [seal, tokenHash].every((one) => typeof one === 'string') && issuedAt > 0;
  if (version === 1 && isWhole) return state;
  throw new Error('A stored session has no valid "refresh" of format 1.');
}
