import * as z from 'zod/mini';
import type { Scheme } from '../auth/index.ts';
import { path } from '../binder/index.ts';
import { checkOptions, type HttpRequest, type Principal, reply } from '../http/index.ts';
import { group, type RateLimits, type Route, type Uses, withBuiltInUses } from '../routes/index.ts';
import { loginOf, summaryOf } from '../schemes/session/index.ts';
import { currentSession, UNCACHED } from './current-session.ts';
import { sessionDocs } from './docs.ts';

/**
 * Three routes for the caller's own sessions: `GET` lists them, `DELETE` ends all but the current
 * session, and `DELETE …/{sessionId}` ends the given session.
 *
 * @example
 * createApi({ routes: [...sessionRoutes('/sessions', { scheme: browser })] });
 */
export function sessionRoutes(
  prefix: `/${string}`,
  options: {
    readonly scheme: Scheme;
    readonly uses?: Uses;
    readonly rateLimit?: RateLimits<Principal>;
  },
): Route[] {
  checkOptions('sessionRoutes()', options, ['scheme', 'uses', 'rateLimit']);
  const { scheme, uses } = options;
  const rateLimit = options.rateLimit as RateLimits<unknown>;
  const sessions = loginOf(scheme)?.sessions;
  if (!sessions?.canList) {
    throw new TypeError(
      'sessionRoutes() needs scheme: a session(), or a JWT scheme with a session. Its store must have list().',
    );
  }
  // With a cached authorizer result, a revoked session could still end the account's other sessions.
  const own = group(prefix, { auth: [scheme], authorizerCacheSeconds: 0, uses, rateLimit });
  const listFor = async (id: string, request: HttpRequest) => {
    const current = await currentSession(scheme, request);
    return (await sessions.list(id)).map((one) => ({
      ...one,
      isCurrent: one.sessionId === current,
    }));
  };
  const docs = sessionDocs();
  const routes = [
    own.route('GET /', {
      docs: docs.list,
      async handler(_, { principal, request }) {
        const all = await listFor(principal.id, request);
        const shown = all.map((one) => ({ ...summaryOf(one), isCurrent: one.isCurrent }));
        return reply(shown, { headers: UNCACHED });
      },
    }),
    own.route('DELETE /', {
      docs: docs.endOthers,
      async handler(_, { principal, request }) {
        const all = await listFor(principal.id, request);
        await sessions.endEach(all.filter(({ isCurrent }) => !isCurrent));
      },
    }),
    own.route('DELETE /{sessionId}', {
      docs: docs.endOne,
      args: { sessionId: path(z.string()) },
      handler: async ({ sessionId }, { principal }) =>
        (await sessions.endOwn(principal.id, sessionId)) ? undefined : null,
    }),
  ];
  return routes.map((route) => {
    const actions =
      route.method === 'GET' ? (['Query'] as const) : (['Query', 'DeleteItem'] as const);
    return withBuiltInUses(route, { stores: [[scheme.description.store, actions]] });
  });
}
