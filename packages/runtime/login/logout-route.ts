import {
  checkPage,
  cookiePolicyOf,
  isNavigation,
  presented,
  refuseCrossSiteForm,
  type Scheme,
} from '../auth/index.ts';
import { checkOptions, type Principal, reply } from '../http/index.ts';
import { type RateLimits, type Route, route, type Uses, withBuiltInUses } from '../routes/index.ts';
import { loginOf } from '../schemes/session/index.ts';
import { checkMethod, endSessions, UNCACHED } from './current-session.ts';
import { logoutDocs } from './docs.ts';
import { familiesOf } from './refresh-families.ts';
import { refreshLogoutRoute } from './refresh-logout.ts';

interface LogoutOptions {
  /** A `session()` scheme, or a JWT scheme with the `session` or `cookie` option. */
  readonly scheme: Scheme;
  /** Where a browser goes after posting a form. By default the scheme's `loginPage`, or else `/`. */
  readonly nextPage?: string;
  /** Any other DynamoDB actions that your own store or audit calls, as on any route. */
  readonly uses?: Uses;
  /** As on any route. */
  readonly rateLimit?: RateLimits<Principal | undefined>;
}

/**
 * A route that ends the caller's session and clears its cookie. It also succeeds without a session.
 * If the scheme has refresh tokens, the route needs the access token, or `{ refreshToken }` in the body.
 *
 * @example
 * logoutRoute('POST /logout', { scheme: browser });
 */
export function logoutRoute(key: `${'POST' | 'DELETE'} /${string}`, options: LogoutOptions): Route {
  const owner = 'logoutRoute()';
  checkOptions(owner, options, ['scheme', 'nextPage', 'uses', 'rateLimit']);
  checkMethod(owner, key, ['POST', 'DELETE']);
  const { scheme } = options;
  const policy = cookiePolicyOf(scheme);
  const login = loginOf(scheme);
  if (!login || !(login.sessions || policy)) {
    throw new TypeError(
      `${owner} needs scheme: a session(), or a JWT scheme with a session or a cookie. No other token can be ended.`,
    );
  }
  const { nextPage = policy?.loginPage ?? '/' } = options;
  checkPage(`${owner}: nextPage`, nextPage);
  const families = familiesOf(scheme);
  if (families) return refreshLogoutRoute(key, scheme, families, options);

  const logout = route(key, {
    uses: options.uses,
    rateLimit: options.rateLimit as RateLimits<unknown>,
    auth: [scheme, 'anonymous'],
    docs: logoutDocs(policy !== undefined),
    async handler(_, { request, principal }) {
      const sent = presented(request, scheme.source);
      if (principal) await endSessions(scheme, sent, true);
      else if (policy) {
        // Another site's form comes without the cookie, or with a stale one, and must clear nothing.
        refuseCrossSiteForm(request, policy.trustedOrigins);
        // If a sibling domain has planted a second cookie, there is no principal, but the session
        // must end.
        if (sent.length > 1) await endSessions(scheme, sent, false);
      }
      const cookies = policy && sent.length > 0 ? [policy.setCookie('', 0)] : [];
      const isPageLoad = policy && isNavigation(request);
      const headers = isPageLoad ? { ...UNCACHED, location: nextPage } : UNCACHED;
      return reply(undefined, { status: isPageLoad ? 303 : undefined, headers, cookies });
    },
  });
  return withBuiltInUses(logout, { stores: [[scheme.description.store, ['DeleteItem']]] });
}
