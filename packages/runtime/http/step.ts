import type { HttpRequest } from './request/request.ts';

/**
 * The key under which an event from a local run or a test holds an `Interceptor`. No event from
 * Lambda can hold one, because JSON has no symbols.
 */
export const INTERCEPTOR = Symbol.for('gatebind.interceptor');

/** The steps that `invoke --explain` lists, in their order. */
export type TracedStepName =
  | 'read'
  | 'match'
  | 'preflight'
  | 'authenticate'
  | 'allow'
  | 'limit'
  | 'use'
  | 'bind'
  | 'load'
  | 'check'
  | 'accept'
  | 'handler'
  | 'returns'
  | 'respond';

/** A test may replace `identify`, `count`, `resolve` and `loader`. `recover` receives a request's error. */
export type StepName = TracedStepName | 'identify' | 'count' | 'resolve' | 'loader' | 'recover';

/** The request, then the subject of the step (such as its policy), then any other arguments. */
export type StepArguments = [request: HttpRequest, ...rest: unknown[]];

/** Is called in the place of each step of one request. `run` runs the step itself. */
export type Interceptor = (name: StepName, args: StepArguments, run: () => unknown) => unknown;

/** Names a step, so that local tools can wrap it from outside. The step itself knows nothing of them. */
export function step<Args extends StepArguments, Result>(
  name: StepName,
  run: (...args: Args) => Result,
): (...args: Args) => Result {
  // The constructs define this constant when they bundle, which removes the rest of this function.
  if (process.env.GATEBIND_DEPLOYED) return run;
  return (...args) => {
    const intercept = (args[0].event as { [INTERCEPTOR]?: Interceptor })[INTERCEPTOR];
    return intercept ? (intercept(name, args, () => run(...args)) as Result) : run(...args);
  };
}
