// A refresh token is `gbr1.<family secret>.<own secret>`. A family is the tokens that descend from
// one login, and is one session. The family secret shows that a token once belonged to the family, so
// a spent token of any age is recognised with no list of spent tokens.
import { createHmac } from 'node:crypto';
import { hashSecret, newSecret } from '../../auth/index.ts';
import type { Refreshing } from './login.ts';

/** A session record's `refresh`, as JSON. docs/storage.md describes it. */
export interface RefreshState {
  readonly version: 1;
  /** The scheme's HMAC of the session id. A scheme that cannot make it refuses the family's tokens. */
  readonly seal: string;
  /** The hash of the family's one unspent token. */
  readonly tokenHash: string;
  readonly issuedAt: number;
}

export function refreshTokenOf(familySecret: string, ownSecret = newSecret()): string {
  return `gbr1.${familySecret}.${ownSecret}`;
}

/**
 * The id of a family's session. `session()` finds a session by the SHA-256 of its token, so this id is
 * made with another hash: no text that derives from a refresh token can then be a session's token.
 */
export function familyIdOf(familySecret: string): string {
  return createHmac('sha512', familySecret).update('gatebind session').digest('hex').slice(0, 64);
}

export function refreshStateFor(refreshToken: string, seal: string): string {
  const tokenHash = hashSecret(refreshToken);
  const state: RefreshState = { version: 1, seal, tokenHash, issuedAt: Date.now() };
  return JSON.stringify(state);
}

/** The first token of a new family, and what its session must store. */
export async function newFamily(macsOf: Refreshing['macsOf']) {
  const familySecret = newSecret();
  const [sessionId, refreshToken] = [familyIdOf(familySecret), refreshTokenOf(familySecret)];
  const [seal = ''] = await macsOf(sessionId);
  return { sessionId, refreshToken, refresh: refreshStateFor(refreshToken, seal) };
}
