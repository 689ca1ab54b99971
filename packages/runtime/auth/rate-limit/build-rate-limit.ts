import type { Request } from '@middy/core';
import { type Principal, requestOf } from '../../http/index.ts';
import type { TableUse } from '../../settings/index.ts';
import type { RateLimit, RequestCounter } from './contract.ts';
import { enforceLimits, RATE_LIMIT_HEADERS } from './enforce.ts';
import { Limiter } from './limiter.ts';
import type { RateLimitOptions } from './options.ts';

interface Built extends RateLimit {
  readonly limiter: Limiter;
}

const limitersOf = (limits: readonly RateLimit[]) => limits.map((one) => (one as Built).limiter);

/** Builds a rate limit around a store's counter. */
export function buildRateLimit(
  owner: string,
  options: RateLimitOptions<Principal | undefined>,
  counter: RequestCounter,
  table: TableUse,
): Built {
  const limiter = new Limiter(owner, options, counter, table.label);
  const middlewareOf = (limiters: readonly Limiter[]) => ({
    name: 'gatebind-rate-limit',
    before: (invocation: Request) => enforceLimits(requestOf(invocation, owner), limiters),
  });
  return {
    ...middlewareOf([limiter]),
    limiter,
    table,
    description: limiter.description,
    exposes: RATE_LIMIT_HEADERS,
    enforceAll: (limits) => middlewareOf(limitersOf(limits)),
    checkAmong(limits) {
      for (const other of limitersOf(limits)) limiter.isSameAs(other);
    },
  };
}
