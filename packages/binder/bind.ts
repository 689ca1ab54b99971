import type { MiddlewareObj } from '@middy/core';
import {
  type Awaitable,
  andThen,
  checkOptions,
  type Exchange,
  exchangeOf,
  forbidden,
  isThenable,
  type Principal,
  Problem,
} from '../http/index.ts';
import { combine } from './failure.ts';
import { type Plan, planOf } from './plan.ts';
import type { Resolvers, ValueOf } from './resolver.ts';

/** Allows the request only by giving `true`. */
export type Check<Args, Caller> = (
  args: Args,
  context: { readonly principal: Caller },
) => Awaitable<boolean>;

/**
 * Binds, validates and loads a handler's arguments into `event.args`, then runs `check` on them.
 *
 * @example
 * middy()
 *   .use(http())
 *   .use(bind({ id: path(z.uuid()), draft: body(InvoiceDraft) }))
 *   .handler((event) => save(event.args.id, event.args.draft));
 */
export function bind<Args extends Resolvers>(
  args: Args,
  options: { readonly check?: Check<ValueOf<Args>, Principal | undefined> } = {},
): MiddlewareObj<{ args: ValueOf<Args> }> {
  checkOptions('bind()', options, ['check']);
  requireCheckFunction('bind()', options.check);
  return bindPlan(planOf('bind()', args), options.check);
}

export function requireCheckFunction(owner: string, check: unknown): void {
  if (check !== undefined && typeof check !== 'function') {
    throw new TypeError(`${owner}: check must be a function.`);
  }
}

export function bindPlan<Args>(
  plan: Plan,
  check: Check<Args, Principal | undefined> | undefined,
): MiddlewareObj<{ args: Args }> {
  return {
    name: 'gatebind-bind',
    before(request) {
      const exchange = exchangeOf(request, 'bind()');
      return andThen(runStage(plan, 0, exchange, []), (values) => {
        const args = plan.args(values) as Args;
        exchange.args = Object.assign(exchange.args ?? {}, args);
        request.event.args = exchange.args as Args;
        if (!check) return;
        return andThen(check(args, { principal: exchange.principal }), (allowed) => {
          if (allowed !== true) throw forbidden('check did not give true');
        });
      });
    },
  };
}

function runStage(
  plan: Plan,
  stage: number,
  exchange: Exchange,
  values: unknown[],
): Awaitable<unknown[]> {
  const steps = plan.stages[stage];
  if (!steps) return values;
  const pending: Promise<void>[] = [];
  // Kept by index, so that errors are listed in the order of the arguments.
  const failures: unknown[] = [];
  for (const { index, resolver, inputs, needs } of steps) {
    const keep = (value: unknown) => {
      // A forgotten `throw` must not let the handler run.
      if (value instanceof Problem) fail(value);
      else values[index] = value;
    };
    const fail = (error: unknown) => {
      failures[index] = error ?? new Error('A resolver failed with no error.');
    };
    try {
      const { principal } = exchange;
      const value = resolver.resolve({
        request: exchange,
        principal,
        inputs,
        needs: needs(values) as never,
      });
      if (isThenable(value)) pending.push(Promise.resolve(value).then(keep, fail));
      else keep(value);
    } catch (error) {
      fail(error);
    }
  }
  return andThen(pending.length > 0 ? Promise.all(pending) : undefined, () => {
    if (failures.length > 0) throw combine(Object.values(failures), exchange.limits.errors);
    return runStage(plan, stage + 1, exchange, values);
  });
}
