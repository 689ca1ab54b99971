import type { Step } from '../../runtime/binder/index.ts';
import {
  type HttpRequest,
  INTERCEPTOR,
  type Interceptor,
  isThenable,
  redact,
  responseStateOf,
  routeMatchOf,
  type StepArguments,
  type StepName,
  type TracedStepName,
} from '../../runtime/http/index.ts';
import type { EarlyAnswer } from '../../runtime/routes/index.ts';
import type { LambdaEvent } from './event-headers.ts';
import { describePassed, describeStop } from './step-details.ts';

/** One entry of `steps`, in `invoke --explain --json`. */
export interface TracedStep {
  readonly step: TracedStepName;
  readonly passed: boolean;
  readonly detail: string;
}

interface Running {
  readonly step: TracedStepName;
  readonly subject?: unknown;
}

/** Records the steps of one request: the names of values, but no credential that a scheme read. */
export class Trace {
  readonly #steps: TracedStep[] = [];
  readonly #bound = new Map<object, string>();
  #request: HttpRequest | undefined;
  #running: Running | undefined;
  #stopped: (Partial<Running> & { readonly error: unknown }) | undefined;

  /** Whether any of gatebind's steps has seen the event. */
  get isAttached(): boolean {
    return this.#request !== undefined;
  }

  /** Returns a copy of the event whose steps this trace records. `inner` may replace a step. */
  attachTo(event: LambdaEvent, inner: Interceptor = (_name, _args, run) => run()): LambdaEvent {
    const intercept: Interceptor = (name, args, run) =>
      this.#around(name, args, () => inner(name, args, run));
    return { ...event, [INTERCEPTOR]: intercept };
  }

  #around(step: StepName, [request, subject]: StepArguments, run: () => unknown): unknown {
    if (this.#request !== request && !this.#stopped) {
      this.#request = request;
      this.#pass(request, { step: 'read' });
    }
    if (step === 'recover') this.#stop(subject);
    // `http()` refuses a null or Error result. Blame the step that returned it, and not `respond`.
    const isRefused = step === 'respond' && (subject === null || subject instanceof Error);
    if (this.#stopped || isRefused || !isListed(step)) return run();
    // No step marks the start of a plain Middy handler.
    const isUnrouted = routeMatchOf(request).key === undefined && !this.#has('preflight');
    if (step === 'respond' && isUnrouted) this.#pass(request, { step: 'handler' });

    const running = { step, subject };
    this.#running = running;
    const passed = (result: unknown) => {
      this.#end(request, running, result);
      return result;
    };
    const failed = (error: unknown) => {
      this.#stop(error);
      throw error;
    };
    try {
      const result = run();
      return isThenable(result) ? Promise.resolve(result).then(passed, failed) : passed(result);
    } catch (error) {
      return failed(error);
    }
  }

  #end(request: HttpRequest, running: Running, result: unknown): void {
    const { step, subject } = running;
    const early = step === 'use' ? (result as EarlyAnswer | undefined) : undefined;
    if (early?.isRefusal) this.#stop(early.result);
    this.#running = undefined;
    // `preflight` returns nothing for an ordinary request, and `match` nothing if no route matches.
    if (this.#stopped || (!result && (step === 'preflight' || step === 'match'))) return;
    if (step === 'bind' || step === 'load') this.#passResolvers(request, step, subject as Step[]);
    else this.#pass(request, running);
  }

  /** A group's arguments also appear in its routes' plans. They run once, so list them once. */
  #passResolvers(request: HttpRequest, step: TracedStepName, all: readonly Step[]): void {
    const fresh = all.filter(({ key, resolver }) => this.#bound.get(resolver) !== key);
    for (const { key, resolver } of fresh) this.#bound.set(resolver, key);
    if (fresh.length > 0) this.#pass(request, { step, subject: fresh });
  }

  #pass(request: HttpRequest, { step, subject }: Running): void {
    this.#steps.push({ step, passed: true, detail: describePassed(step, subject, request) });
  }

  #stop(error: unknown): void {
    this.#stopped ??= { ...this.#running, error };
  }

  #has(name: TracedStepName): boolean {
    return this.#steps.some(({ step }) => step === name);
  }

  /** Returns the steps. Call it after the function returns. An authorizer has no `respond` step. */
  finish(by: 'handler' | 'authorizer'): TracedStep[] {
    const request = this.#request;
    if (!request) return [];
    const steps = [...this.#steps];
    if (this.#stopped) {
      // Outside its steps, an authorizer refuses only a request that matches no route.
      const { step = by === 'handler' ? 'handler' : 'match', subject, error } = this.#stopped;
      const why = describeStop(step, subject, responseStateOf(request).refusal ?? error);
      const mayBeMiddleware = by === 'handler' && !this.#stopped.step;
      const detail = mayBeMiddleware ? `${why} (or it was a middleware of your own)` : why;
      steps.push({ step, passed: false, detail });
    } else if (by === 'handler' && !this.#has('respond')) {
      steps.push({ step: 'use', passed: false, detail: 'a middleware of your own answered early' });
    }
    return steps.map((one) => ({ ...one, detail: redact(one.detail, request) }));
  }
}

function isListed(step: StepName): step is TracedStepName {
  return !['read', 'identify', 'count', 'resolve', 'loader', 'recover'].includes(step);
}
