import middy, { type MiddlewareObj, type Request } from '@middy/core';
import type { Context } from 'aws-lambda';
import { authenticateLabelled, authorize, type LabelOf } from '../auth/index.ts';
import { bindPlan } from '../binder/index.ts';
import {
  andThen,
  EXCHANGE,
  type Exchange,
  type HttpOptions,
  type HttpResult,
  http,
} from '../http/index.ts';
import { replier } from './returns.ts';
import type { Route } from './route.ts';

export type Carrier = { [EXCHANGE]: Exchange };
export type Chain<Event = Carrier> = (event: Event, context?: Context) => Promise<HttpResult>;

/** What every route of an API has in common. */
interface Surroundings {
  readonly options: HttpOptions;
  readonly edge: MiddlewareObj;
  readonly label: LabelOf;
}

export function chainOf({ definition, plan }: Route, api: Surroundings): Chain {
  const { auth, allow, returns, handler, renderers, errors } = definition;
  const edge =
    !renderers && !errors
      ? api.edge
      : http({
          ...api.options,
          renderers: [...(renderers ?? []), ...(api.options.renderers ?? [])],
          errors: [...(errors ?? []), ...(api.options.errors ?? [])],
        });
  const own = (definition.use ?? []) as readonly MiddlewareObj[];
  const chain = middy<Carrier>();
  // A middleware is split: it sees the finished response, a refusal too, but only a caller who is let in.
  for (const { after, onError } of own) if (after || onError) chain.use({ after, onError });
  chain.use(edge);
  if (auth !== 'public') chain.use(authenticateLabelled(auth, api.label));
  if (allow) chain.use(authorize(allow));
  for (const { before } of own) if (before) chain.before(answeringThrough(edge, before));
  chain.use(bindPlan(plan, definition));
  const finish = replier(returns);
  return chain.handler(({ [EXCHANGE]: request }, lambda, { signal }) => {
    const result = handler(request.args, { principal: request.principal, request, lambda, signal });
    return andThen(result, finish);
  }) as Chain;
}

/** Middy skips every `after` hook on an early answer, which would leave it in no source's shape. */
function answeringThrough(edge: MiddlewareObj, before: (request: Request) => unknown) {
  return async (request: Request) => {
    const returned = await before(request);
    if (returned === undefined && !('earlyResponse' in request)) return;
    request.response = returned === undefined ? request.earlyResponse : returned;
    await edge.after?.(request);
    request.earlyResponse = request.response;
  };
}
