import { type Awaitable, checkFlags, type HttpRequest } from '../../http/index.ts';
import type { RateLimitDescription } from './contract.ts';

type OfCaller<Caller, Result> = (
  principal: Caller,
  context: { readonly request: HttpRequest },
) => Awaitable<Result>;

export type CallerKind = 'principal' | 'apiKey' | 'address';

export interface RateLimitOptions<Caller> {
  /** The requests that a caller may make in a window. 0 refuses all, and `Infinity` counts none. */
  readonly limit: number | OfCaller<Caller, number>;
  /** The length of a window, in whole seconds. Windows are aligned to the clock, in UTC. */
  readonly windowSeconds: number;
  /**
   * What is counted. Default `principal`. A caller with no API key is counted by principal, and a
   * caller with no principal by address. A function gives the text to count by, such as a tenant's id.
   */
  readonly by?: CallerKind | OfCaller<Caller, string>;
  /** Limits with the same name share their counters. By default, each limit of an API has its own. */
  readonly name?: string;
  /** Lets requests through while the store is unavailable, and logs each. By default they get a 503. */
  readonly failOpen?: boolean;
  /** The addresses or CIDR ranges of your own proxies, whose `X-Forwarded-For` is trusted. */
  readonly trustedProxies?: readonly string[];
}

export const RATE_LIMIT_OPTIONS = [
  'limit',
  'windowSeconds',
  'by',
  'name',
  'failOpen',
  'trustedProxies',
];

const LONGEST_WINDOW = 366 * 86_400;

export const A_LIMIT = 'a whole number of 0 or more, or Infinity';

/** A header's integer has at most 15 digits (RFC 9651, section 3.3.1). */
export function isLimit(value: unknown): value is number {
  if (typeof value !== 'number') return false;
  return value === Infinity || (Number.isInteger(value) && value >= 0 && value < 1e15);
}

/** Checks the options, and fills in their defaults. */
export function describeLimit(
  owner: string,
  options: RateLimitOptions<never>,
): RateLimitDescription {
  const { limit, windowSeconds, by = 'principal', failOpen = false } = options;
  if (typeof limit !== 'function' && !isLimit(limit)) {
    throw new TypeError(`${owner}: limit must be ${A_LIMIT}; or a function that gives one.`);
  }
  if (!Number.isInteger(windowSeconds) || windowSeconds < 1 || windowSeconds > LONGEST_WINDOW) {
    throw new TypeError(
      `${owner}: windowSeconds must be a whole number from 1 to ${LONGEST_WINDOW}.`,
    );
  }
  if (typeof by !== 'function' && !['principal', 'apiKey', 'address'].includes(by)) {
    throw new TypeError(`${owner}: by must be 'principal', 'apiKey', 'address' or a function.`);
  }
  checkFlags(owner, { failOpen });
  const shown = {
    limit: typeof limit === 'function' ? 'function' : limit,
    windowSeconds,
    by: typeof by === 'function' ? 'function' : by,
  } as const;
  // The default name is in stored keys, so a change to its form would reset every count.
  const suffix = by === 'principal' ? '' : `-by-${shown.by}`;
  const { name = `${shown.limit}-per-${windowSeconds}s${suffix}` } = options;
  if (typeof name !== 'string' || !/^[\w.-]{1,64}$/.test(name)) {
    throw new TypeError(`${owner}: name must be 1 to 64 letters, digits, "_", "." and "-".`);
  }
  return { name, ...shown, failOpen };
}
