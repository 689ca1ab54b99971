import { body } from '../binder/index.ts';
import { checkOptions, reply, toProblem } from '../http/index.ts';
import { type RateLimits, type Route, route, type Uses, withBuiltInUses } from '../routes/index.ts';
import { checkMethod, UNCACHED } from './current-session.ts';
import { audited } from './decision.ts';
import { refreshDocs } from './docs.ts';
import { requiredText } from './fields.ts';
import { type ExchangeOptions, refreshExchange } from './refresh-exchange.ts';

interface RefreshOptions extends ExchangeOptions {
  /** Middy middlewares, as on any route. */
  readonly use?: Route['definition']['use'];
  /** Any other DynamoDB actions that `verify` or a middleware calls, as on any route. */
  readonly uses?: Uses;
  /** The result of `dynamoRateLimit()`, as on any route. It counts by address. */
  readonly rateLimit?: RateLimits<undefined>;
}

/**
 * A route that takes `{ refreshToken }` (JSON or form), and gives a new access token and the next
 * refresh token. A token that is used twice ends its session.
 *
 * @example
 * refreshRoute('POST /token', { scheme: member, reuseGraceSeconds: 30 });
 */
export function refreshRoute(key: `POST /${string}`, options: RefreshOptions): Route {
  const owner = 'refreshRoute()';
  checkOptions(owner, options, [
    'scheme',
    'verify',
    'reuseGraceSeconds',
    'use',
    'uses',
    'rateLimit',
  ]);
  checkMethod(owner, key, ['POST']);
  const exchange = refreshExchange(owner, options);
  const { scheme, verify, use, uses, rateLimit } = options;

  const refresh = route(key, {
    auth: 'public',
    use,
    uses,
    rateLimit,
    docs: refreshDocs(),
    args: { refreshToken: body('refreshToken', requiredText()) },
    async handler({ refreshToken }, { request }) {
      const tokens = await audited(request, { scheme: scheme.name }, (decision) =>
        exchange(refreshToken, request, decision),
      ).catch((error: unknown) => {
        // The app's error mappers are not given an error from signing the token.
        throw toProblem(error);
      });
      return reply(tokens, { headers: UNCACHED });
    },
  });
  const stores = [[scheme.description.store, ['GetItem', 'UpdateItem', 'DeleteItem']]] as const;
  return withBuiltInUses(refresh, { stores, runsUserCode: Boolean(verify || use) });
}
