import type { MiddlewareObj, Request } from '@middy/core';
import type { Store } from '../description.ts';

declare const callerType: unique symbol;

/** The facts about a rate limit that the tools show. */
export interface RateLimitDescription {
  /** Names the limit's counters, and its policy in the `RateLimit` headers. */
  name: string;
  readonly limit: number | 'function';
  readonly windowSeconds: number;
  readonly by: 'principal' | 'apiKey' | 'address' | 'function';
  readonly failOpen: boolean;
}

/**
 * A route's `rateLimit`, which is also a Middy middleware. It brings all of its own code, so that an
 * app with no limit bundles none. Its members are not for use outside gatebind.
 */
export interface RateLimit<Caller = never> extends Store {
  readonly name: string;
  before(invocation: Request): Promise<void>;
  readonly description: RateLimitDescription;
  /** The response headers that a page on another origin needs to read. */
  readonly exposes: readonly string[];
  /** Makes one middleware for all of a route's limits. */
  enforceAll(limits: readonly RateLimit[]): MiddlewareObj;
  /** Gives each of an API's limits a name of its own. Throws if two given names clash. */
  nameAll(
    routes: readonly { readonly key: string; readonly rateLimits: readonly RateLimit[] }[],
  ): void;
  /** Makes a route refuse, at compile time, a limit whose functions need another type of caller. */
  readonly [callerType]?: (caller: Caller) => void;
}

/** One caller's requests in one window. */
export interface Tally {
  /** Differs for each limit, caller and window. */
  readonly key: string;
  /** At least 1. */
  readonly limit: number;
  /** The end of the window, in epoch milliseconds. */
  readonly endsAt: number;
}

/** What a store implements for a rate limit. */
export interface RequestCounter {
  /** Adds a request in one atomic step, and gives the new count; or `undefined` at the limit. */
  add(tally: Tally): Promise<number | undefined>;
  /** Whether `add` failed because its key was written too often, which a caller can bring about. */
  isHotKey(error: unknown): boolean;
}
