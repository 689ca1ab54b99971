import {
  accessOf,
  fault,
  type HttpRequest,
  logProblem,
  logToConsole,
  type Principal,
  Problem,
  responseStateOf,
  step,
} from '../../http/index.ts';
import { callerKeyReader } from './caller-key.ts';
import type { RateLimitDescription, RequestCounter, Tally } from './contract.ts';
import { KnownCounts } from './known-counts.ts';
import { A_LIMIT, describeLimit, isLimit, type RateLimitOptions } from './options.ts';

type Options = RateLimitOptions<Principal | undefined>;

const addTo = step('count', (_: HttpRequest, tally: Tally, counter: RequestCounter) =>
  counter.add(tally),
);

/** One limit: whom it counts, how many requests it allows them, and what this instance knows of them. */
export class Limiter {
  readonly description: RateLimitDescription;
  /** `undefined` if the limit was given a name. */
  readonly defaultName: string | undefined;
  readonly known = new KnownCounts();
  readonly #owner: string;
  readonly #limit: Options['limit'];
  /** The options on which two limits with one name must agree. */
  readonly #identity: readonly unknown[];
  readonly #counter: RequestCounter;
  readonly #callerKeyOf: (request: HttpRequest) => Promise<string>;

  /** @param place Where the counters are kept, as far as the store's options show. */
  constructor(owner: string, options: Options, counter: RequestCounter, place: string | undefined) {
    const { limit, windowSeconds, by = 'principal', trustedProxies = [] } = options;
    this.description = describeLimit(owner, options);
    this.defaultName = options.name === undefined ? this.description.name : undefined;
    this.#owner = owner;
    this.#limit = limit;
    this.#counter = counter;
    this.#callerKeyOf = callerKeyReader(owner, options);
    const { failOpen } = this.description;
    this.#identity = [limit, windowSeconds, by, failOpen, trustedProxies.join(), place];
  }

  /** Whether the two limits share their counters. Throws if they do, and differ in their options. */
  isSameAs(other: Limiter): boolean {
    const { name } = this.description;
    if (name !== other.description.name) return false;
    if (this.#identity.every((option, index) => option === other.#identity[index])) return true;
    throw new TypeError(
      `${this.#owner}: two limits with different options are both named "${name}". Give each its own name.`,
    );
  }

  /** Gives `undefined` if the caller has no limit. */
  async tallyOf(request: HttpRequest): Promise<Tally | undefined> {
    const { name, windowSeconds } = this.description;
    const [given, { principal }] = [this.#limit, accessOf(request)];
    const limit: unknown =
      typeof given === 'function' ? await given(principal, { request }) : given;
    if (!isLimit(limit)) {
      const what = typeof limit === 'number' ? limit : `a value of type ${typeof limit}`;
      throw fault(
        `${this.#owner}: the limit of "${name}" must be ${A_LIMIT}, and its function gave ${what}.`,
      );
    }
    if (limit === Infinity) return undefined;
    const caller = await this.#callerKeyOf(request);
    // With the window in the key, a window's first request needs no read and no reset.
    const end = (Math.floor(Date.now() / 1000 / windowSeconds) + 1) * windowSeconds;
    return { key: [name, caller, windowSeconds, end].join('#'), limit, endsAt: end * 1000 };
  }

  isKnownFull({ key, limit }: Tally): boolean {
    return this.known.get(key) >= limit;
  }

  /** Counts a request. Gives the requests that remain, or `unknown` if it passes without the store. */
  async take(request: HttpRequest, tally: Tally): Promise<number | 'full' | 'unknown'> {
    const { key, limit } = tally;
    let count: number | undefined;
    try {
      count = await addTo(request, tally, this.#counter);
    } catch (error) {
      // If a throttled key let requests through, a caller could lift the limit by flooding it.
      if (!this.description.failOpen || this.#counter.isHotKey(error)) throw error;
      return this.#takeLocally(request, tally, error);
    }
    if (count === undefined || count >= limit) this.known.raise(key, limit);
    return count === undefined ? 'full' : limit - count;
  }

  /** While the store is unavailable, each instance still holds a caller to the limit by itself. */
  #takeLocally(request: HttpRequest, tally: Tally, error: unknown): 'full' | 'unknown' {
    if (this.isKnownFull(tally)) return 'full';
    this.known.raise(tally.key, this.known.get(tally.key) + 1);
    const text = `The limit "${this.description.name}" could not count a request, and failOpen let it through.`;
    const cause = new Error(text, { cause: error instanceof Problem ? error.cause : error });
    const { log = logToConsole } = responseStateOf(request);
    logProblem(log, request, new Problem(503, 'rate_limit_skipped', undefined, { cause }));
    return 'unknown';
  }
}
