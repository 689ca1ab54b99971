import type { Context } from 'aws-lambda';
import { labelsAmong } from '../auth/index.ts';
import {
  type Authorizer,
  type AuthorizerOptions,
  apiAuthorizer,
  checkAuthorizerOptions,
} from '../authorizer/index.ts';
import {
  CORS_OVERRIDE,
  type CorsOptions,
  checkFlags,
  checkOptions,
  checkResponders,
  HTTP_OPTIONS,
  type HttpOptions,
  type HttpResult,
  readOptions,
  reshaperOf,
} from '../http/index.ts';
import {
  type ApiDocs,
  apiHandler,
  corsOf,
  type Route,
  routeTable,
  withMetadataRoutes,
} from '../routes/index.ts';

export interface Api {
  /** The Lambda handler, for every HTTP event source. */
  readonly handler: (event: unknown, context?: Context) => Promise<HttpResult>;
  /** The Lambda handler of an API Gateway authorizer for the same routes. */
  readonly authorizer: Authorizer;
}

interface ApiOptions extends HttpOptions {
  readonly routes: readonly Route[];
  readonly authorizer?: AuthorizerOptions;
  /** Answers preflights, and adds CORS headers to every response, including refusals. */
  readonly cors?: CorsOptions;
  /** Adds a HEAD route for each GET, on the gateway too. Without it, the handler still answers HEAD. */
  readonly head?: boolean;
  /** Affects only the OpenAPI document. */
  readonly docs?: ApiDocs;
}

/**
 * Makes the Lambda handler and the API Gateway authorizer for a list of routes.
 *
 * @example
 * export const api = createApi({ routes: [list, approve] });
 * export const { handler, authorizer } = api;
 */
export function createApi(options: ApiOptions): Api {
  checkOptions('createApi()', options, [
    'routes',
    'authorizer',
    'cors',
    'head',
    'docs',
    ...HTTP_OPTIONS,
  ]);
  const { routes: given, authorizer = {}, cors, head = false, docs, ...httpOptions } = options;
  if (!Array.isArray(given) || !given.every((one) => one?.plan)) {
    throw new TypeError(
      "createApi() needs routes: a list of what route() gives, or a group's route(). Spread a list of routes into it, as in ...oidcRoutes() or ...version().",
    );
  }
  checkAuthorizerOptions('createApi(): authorizer', authorizer);
  checkFlags('createApi()', { head });
  checkResponders('createApi()', httpOptions);
  const routes = withMetadataRoutes(given);
  const table = routeTable(routes, head);
  const schemes = [...new Set(routes.flatMap((route) => route.schemes))];
  routes.find(({ rateLimits }) => rateLimits.length > 0)?.rateLimits[0]?.nameAll(routes);
  const label = labelsAmong(schemes);
  const override = process.env[CORS_OVERRIDE];
  const corsPolicy = corsOf(routes, override ? JSON.parse(override) : cors);
  const handler = apiHandler(table, { options: httpOptions, cors: corsPolicy, label });
  const { onRefusal } = httpOptions;
  const { basePath } = readOptions(httpOptions);
  const api = { ...table, docs, basePath, cors, reshape: onRefusal && reshaperOf(onRefusal) };
  return {
    handler,
    authorizer: apiAuthorizer({ ...authorizer, schemes, api }, label, httpOptions),
  };
}
