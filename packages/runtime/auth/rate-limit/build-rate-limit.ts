import type { Request } from '@middy/core';
import { type Principal, requestOf } from '../../http/index.ts';
import type { TableUse } from '../../settings/index.ts';
import { hashSecret } from '../secrets.ts';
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
    nameAll,
  };
}

/**
 * Two unnamed limits with equal options have one default name, yet must count apart. Each then adds its
 * place on its first route, in key order, to its name, which every instance and deployment works out alike.
 */
const nameAll: RateLimit['nameAll'] = (routes) => {
  const firstPlaces = new Map<Limiter, string>();
  for (const { key, rateLimits } of routes.toSorted((a, b) => (a.key < b.key ? -1 : 1))) {
    for (const [index, limiter] of limitersOf(rateLimits).entries())
      firstPlaces.set(limiter, firstPlaces.get(limiter) ?? `${key} ${index}`);
  }
  const all = [...firstPlaces.keys()];
  for (const [limiter, place] of firstPlaces) {
    const { defaultName } = limiter;
    const hasTwin = all.some((other) => other !== limiter && other.defaultName === defaultName);
    if (defaultName && hasTwin)
      limiter.description.name = `${defaultName}-${hashSecret(place).slice(0, 8)}`;
  }
  for (const limiter of all) for (const other of all) limiter.isSameAs(other);
};
