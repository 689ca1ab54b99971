import {
  accessOf,
  type HttpRequest,
  isPreflight,
  Problem,
  requestState,
  responseStateOf,
  routeMatchOf,
  step,
  toProblem,
} from '../../http/index.ts';
import { authStateOf } from '../state.ts';
import type { Tally } from './contract.ts';
import type { Limiter } from './limiter.ts';

export const RATE_LIMIT_HEADERS = ['retry-after', 'ratelimit', 'ratelimit-policy'];

type Quota = readonly [Limiter, Tally];

/** The limits that a request has met, so that a limit which is listed twice counts once. */
const metBy = requestState<Limiter[]>('rateLimits', () => []);

/** Counts a request against each limit, or throws a 429. */
export const enforceLimits = step('limit', enforce);

async function enforce(request: HttpRequest, limiters: readonly Limiter[]): Promise<void> {
  if (isExempt(request)) return;
  try {
    await takeAll(request, await quotasOf(request, limiters));
  } catch (error) {
    // The audit event then reports this refusal, and not the authentication that came before it.
    const state = authStateOf(request);
    state.decision = { ...state.decision, failure: toProblem(error) };
    throw error;
  }
}

/** A CORS preflight is free, unless it would run an `ANY` route's handler as other methods do. */
function isExempt(request: HttpRequest): boolean {
  if (!isPreflight(request) || accessOf(request).principal) return false;
  return !routeMatchOf(request).key?.startsWith('ANY ');
}

async function quotasOf(request: HttpRequest, limiters: readonly Limiter[]): Promise<Quota[]> {
  const met = metBy(request);
  const quotas: Quota[] = [];
  for (const limiter of limiters) {
    if (met.some((other) => limiter.isSameAs(other))) continue;
    met.push(limiter);
    const tally = await limiter.tallyOf(request);
    if (!tally) continue;
    const { name, windowSeconds } = limiter.description;
    append(request, 'ratelimit-policy', `"${name}";q=${tally.limit};w=${windowSeconds}`);
    quotas.push([limiter, tally]);
  }
  return quotas;
}

async function takeAll(request: HttpRequest, quotas: readonly Quota[]): Promise<void> {
  // Checked before any write, so that a caller who is over one limit does not use up the others.
  const full = quotas.filter(([limiter, tally]) => limiter.isKnownFull(tally));
  if (full.length > 0) throw refusal(request, full);
  const spent: Quota[] = [];
  for (const quota of quotas) {
    const [limiter, tally] = quota;
    const remaining = await limiter.take(request, tally);
    if (remaining === 'full') throw refusal(request, [quota], spent);
    if (remaining === 0) spent.push(quota);
    if (remaining !== 'unknown') report(request, quota, remaining);
  }
}

/** @param spent Limits whose last request this was. A retry must wait for those windows too. */
function refusal(
  request: HttpRequest,
  full: readonly Quota[],
  spent: readonly Quota[] = [],
): Problem {
  for (const quota of full) report(request, quota, 0);
  const seconds = Math.max(...[...full, ...spent].map(([, tally]) => secondsLeft(tally)));
  const names = full.map(([{ description }]) => `"${description.name}"`).join(' and ');
  return new Problem(429, 'rate_limited', `The caller is over the rate limit ${names}.`, {
    headers: { 'retry-after': String(seconds) },
  });
}

function report(request: HttpRequest, [{ description }, tally]: Quota, remaining: number): void {
  append(request, 'ratelimit', `"${description.name}";r=${remaining};t=${secondsLeft(tally)}`);
}

function secondsLeft({ endsAt }: Tally): number {
  return Math.max(1, Math.ceil((endsAt - Date.now()) / 1000));
}

/** Both headers are lists, with an item for each limit (draft-ietf-httpapi-ratelimit-headers). */
function append(request: HttpRequest, name: string, item: string): void {
  const state = responseStateOf(request);
  const known = state.headers?.[name];
  state.headers = { ...state.headers, [name]: known ? `${known}, ${item}` : item };
}
