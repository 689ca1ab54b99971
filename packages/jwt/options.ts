import { checkedSetting, isStringList, type Setting } from '../auth/index.ts';
import type { Schema } from '../binder/index.ts';
import { checkPositive } from '../http/index.ts';
import { fetchKeys, toJwks } from './fetch-keys.ts';
import { type KeyRing, keyRing } from './key-ring.ts';

/** The name of a claim, or a function that picks from the verified claims. */
export type ClaimReader = string | ((claims: Readonly<Record<string, unknown>>) => unknown);

export type OneOrMore = string | readonly string[];

export interface JwtOptions<Claims = Schema, Name = string> {
  /** The principal's `scheme`. Default `jwt`. */
  readonly name?: Name;
  /** Types the claims. A token whose claims do not fit is refused. */
  readonly claims?: Claims;
  /** Where the roles are: a list, or one role. */
  readonly roles?: ClaimReader;
  /** Where the scopes are: a list, or words between spaces. Default `scope`. */
  readonly scopes?: ClaimReader;
  /** A key set to use in place of fetching one. */
  readonly jwks?: Setting<{ readonly keys: readonly object[] }>;
  /** How long fetched keys are used, and so how long a withdrawn key works. Default 10 minutes. */
  readonly keysMaxAgeSeconds?: number;
  /** The limit on fetching keys, discovery included. Default 5,000. */
  readonly timeoutMs?: number;
  /** Leeway on `exp` and `nbf`. Default 0. */
  readonly graceSeconds?: number;
}

export const JWT_OPTIONS = [
  'name',
  'claims',
  'roles',
  'scopes',
  'jwks',
  'keysMaxAgeSeconds',
  'timeoutMs',
  'graceSeconds',
];

export function listOf(what: string, value: unknown): string[] {
  const list = [value].flat();
  if (isStringList(list) && list.length > 0 && !list.includes('')) return [...list];
  throw new TypeError(
    `${what} must be a string or a list of strings, and not empty. ` +
      'Give one that is known only at run time as a function.',
  );
}

/** Checks the options about keys, and gives a way to make each issuer's key ring. */
export function keyRings(
  owner: string,
  options: JwtOptions,
): (issuer: string, jwksUri: string | undefined) => KeyRing {
  const { jwks, keysMaxAgeSeconds = 600, timeoutMs = 5000 } = options;
  checkPositive(owner, { keysMaxAgeSeconds, timeoutMs });
  const given =
    jwks === undefined ? undefined : checkedSetting(jwks, (set) => toJwks(`${owner}: jwks`, set));
  return (issuer, jwksUri) =>
    keyRing(given ?? (() => fetchKeys(issuer, jwksUri, timeoutMs)), keysMaxAgeSeconds * 1000);
}
