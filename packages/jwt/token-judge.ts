import {
  type ClaimReader,
  claimName,
  type Grant,
  readGrants,
  type Verdict,
} from '../auth/index.ts';
import type { Awaitable } from '../http/index.ts';
import type { Outcome } from './required-claims.ts';
import { SESSION_TIE_OPTIONS, type SessionTieOptions, sessionTie } from './session-tie.ts';

/** The options of every JWT scheme. */
export interface TokenOptions<Claims, Name> extends SessionTieOptions {
  /** The principal's `scheme`. Default `jwt`. */
  readonly name?: Name;
  /** Types the claims. A token whose claims do not fit is refused. */
  readonly claims?: Claims;
  /** Where the roles are: a list, or one role. */
  readonly roles?: ClaimReader;
  /** Where the scopes are: a list, or words between spaces. Default `scope`. */
  readonly scopes?: ClaimReader;
  /** Leeway on `exp` and `nbf`. Default 0. */
  readonly graceSeconds?: number;
}

export const TOKEN_OPTIONS = [
  'name',
  'claims',
  'roles',
  'scopes',
  'graceSeconds',
  ...SESSION_TIE_OPTIONS,
];

type Grants = Partial<Pick<Grant, 'roles' | 'scopes'>>;

/** The way from a verified payload to a caller, and back. */
export function tokenJudge(owner: string, options: TokenOptions<unknown, string>) {
  const { roles = 'roles', scopes = 'scope', graceSeconds = 0 } = options;
  if (!(Number.isFinite(graceSeconds) && graceSeconds >= 0)) {
    throw new TypeError(`${owner}: graceSeconds must be zero or more.`);
  }
  const tie = sessionTie(owner, options);
  return {
    graceSeconds,
    tie,
    settings: [claimName(roles), claimName(scopes), graceSeconds, ...(tie?.settings ?? [])],
    /** The claims that it gives a meaning to. */
    ownClaims: [claimName(roles), claimName(scopes), tie?.claim],

    verdictOf(outcome: Outcome, accept: (grant: Grant) => Awaitable<Verdict>): Awaitable<Verdict> {
      if ('refused' in outcome) return outcome;
      const { payload: claims } = outcome;
      const expiresAt = (claims.exp + graceSeconds) * 1000;
      const grant = { id: claims.sub, ...readGrants(claims, { roles, scopes }), claims, expiresAt };
      return tie ? tie.check(grant, accept) : accept(grant);
    },

    claimsFor(caller: Grants): Record<string, unknown> {
      const claims: Record<string, unknown> = {};
      for (const [reader, value] of [
        [roles, caller.roles],
        [scopes, caller.scopes?.join(' ')],
      ] as const) {
        if (value === undefined || (value.length === 0 && typeof reader !== 'string')) continue;
        if (typeof reader !== 'string') {
          throw new Error(
            'This scheme reads roles or scopes with a function: give them under "claims".',
          );
        }
        // Roles and scopes may share a claim.
        if (value.length > 0 || !(reader in claims)) claims[reader] = value;
      }
      return claims;
    },
  };
}
