import type { MiddlewareObj, Request } from '@middy/core';
import { Exchange, type ReadOptions } from './exchange.ts';
import { type Limits, withDefaultLimits } from './limits.ts';
import { type Log, logProblem, logToConsole } from './log.ts';
import { checkOptions } from './options.ts';
import { splitPath } from './path.ts';
import { Problem, toProblem } from './problem.ts';
import { type HttpResult, readProxyResult } from './proxy-result.ts';
import { render } from './render.ts';
import { Reply, toReply } from './reply.ts';
import { serialize } from './response.ts';
import { matchTemplate, parseTemplate } from './template.ts';

export interface HttpOptions {
  readonly limits?: Partial<Limits>;
  /** A prefix to drop from paths where the event does not show it, as behind an ALB rule. */
  readonly basePath?: string;
  /** Receives why a request was refused or failed. Default: one line of JSON on the console. */
  readonly log?: Log;
}

/** Where a request's exchange is kept. No event can forge it, since JSON has no symbols. */
export const EXCHANGE = Symbol('gatebind.exchange');
type Holder = { [EXCHANGE]?: Exchange };

export function readOptions({ limits, basePath = '' }: HttpOptions): ReadOptions {
  return { limits: withDefaultLimits(limits), basePath: splitPath(basePath) };
}

export function exchangeOf(request: Request, middleware: string): Exchange {
  const exchange = (request.internal as Holder)[EXCHANGE];
  if (exchange) return exchange;
  throw new Error(`${middleware} needs .use(http()) before it.`);
}

export function noRoute(): Problem {
  return new Problem(404, 'route_not_found', 'No route matches this path.');
}

/**
 * Reads any HTTP event, and renders results and errors for its source. Middlewares that edit the
 * response, such as `@middy/http-cors`, go before it; gatebind's others go after.
 *
 * @param options.path A template such as `/invoices/{id}`, for sources that match no path
 * variables themselves: an ALB, a Function URL or a `$default` route.
 * @example
 * export const handler = middy().use(http()).handler(() => ({ ok: true }));
 */
export function http(options: HttpOptions & { readonly path?: string } = {}): MiddlewareObj {
  checkOptions('http()', options, ['limits', 'basePath', 'log', 'path']);
  const { log = logToConsole, path } = options;
  const read = readOptions(options);
  const template = path === undefined ? undefined : parseTemplate(`http() path ${path}`, path);

  function open({ internal, event }: Request): Exchange {
    const holder: Holder = internal;
    holder[EXCHANGE] ??= (event as Holder | null)?.[EXCHANGE] ?? new Exchange(event, read);
    return holder[EXCHANGE];
  }

  return {
    name: 'gatebind-http',
    before(request) {
      const exchange = open(request);
      if (exchange.source === 'alb' && !exchange.event.headers) lendHeaders(exchange);
      if (!template) return;
      const params = matchTemplate(template, exchange.segments);
      if (!params) throw noRoute();
      exchange.params = params;
    },
    after(request) {
      request.response = answer(open(request), request.response);
    },
    onError(request) {
      // Where the event is not HTTP, `open` throws again and so fails the invocation.
      const exchange = open(request);
      try {
        // An error handler further in may have answered already.
        const { response, error } = request;
        request.response = response ? answer(exchange, response) : refuse(exchange, error, log);
      } catch (unsendable) {
        request.response = refuse(exchange, unsendable, log);
      }
    },
  };
}

function answer(exchange: Exchange, result: unknown): HttpResult {
  return render(exchange, readProxyResult(result) ?? serialize(toReply(result)));
}

function refuse(exchange: Exchange, error: unknown, log: Log): HttpResult {
  const problem = toProblem(error);
  logProblem(log, exchange, problem);
  const headers = { ...problem.headers, 'content-type': 'application/problem+json' };
  return render(exchange, serialize(new Reply(problem, { status: problem.status, headers })));
}

/** Middy's own middlewares read `event.headers`, which an ALB in multi-value mode leaves out. */
function lendHeaders({ event, headers }: Exchange): void {
  const value = Object.fromEntries(headers.names().map((name) => [name, headers.all(name).at(-1)]));
  Reflect.defineProperty(event, 'headers', { value, writable: true, configurable: true });
}
