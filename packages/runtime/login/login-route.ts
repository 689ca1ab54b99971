import * as z from 'zod/mini';
import {
  checkPage,
  cookiePolicyOf,
  isNavigation,
  refuseCrossSiteForm,
  type Scheme,
  sameSiteTarget,
  withQuery,
} from '../auth/index.ts';
import { body, query } from '../binder/index.ts';
import { checkOptions, type HttpRequest, reply, responseStateOf } from '../http/index.ts';
import { type RateLimits, type Route, route, type Uses, withBuiltInUses } from '../routes/index.ts';
import { loginOf } from '../schemes/session/index.ts';
import { checkMethod, endSessions, startSession, UNCACHED } from './current-session.ts';
import { audited } from './decision.ts';
import { loginDocs } from './docs.ts';
import { optionalText, requiredText } from './fields.ts';
import { type AttemptOptions, passwordAttempt } from './password-attempt.ts';

interface LoginOptions extends AttemptOptions {
  /** The result of `session()` or `hmacJwt()`. */
  readonly scheme: Scheme;
  /** The names of the body's fields. Default `username` and `password`. */
  readonly fields?: { readonly username?: string; readonly password?: string };
  /** Where a browser goes after posting a form that names no `next`. Default `/`. */
  readonly homePage?: string;
  /** Middy middlewares, as on any route. */
  readonly use?: Route['definition']['use'];
  /** Any other DynamoDB actions that `verify` or a middleware calls, as on any route. */
  readonly uses?: Uses;
  /** Limits all of an address's attempts, as on any public route. `throttle` counts only failures. */
  readonly rateLimit?: RateLimits<undefined>;
}

/**
 * A route that takes a username and password (JSON or form), and starts a session or issues a JWT.
 *
 * @example
 * loginRoute('POST /login', { scheme: browser, verify: byPassword(findUser), throttle: dynamoThrottle() });
 */
export function loginRoute(key: `POST /${string}`, options: LoginOptions): Route {
  const owner = 'loginRoute()';
  checkOptions(owner, options, [
    'scheme',
    'verify',
    'throttle',
    'trustedProxies',
    'fields',
    'homePage',
    'use',
    'uses',
    'rateLimit',
  ]);
  checkMethod(owner, key, ['POST']);
  const { scheme, fields = {}, homePage = '/' } = options;
  const start = loginOf(scheme)?.start;
  if (!start) throw new TypeError(`${owner} needs scheme: what session() or hmacJwt() gives.`);
  checkOptions(`${owner}: fields`, fields, ['username', 'password']);
  checkPage(`${owner}: homePage`, homePage);
  const attempt = passwordAttempt(owner, options, scheme);
  const policy = cookiePolicyOf(scheme);
  const text = requiredText().check(z.maxLength(1024, 'More than 1,024 characters'));
  const target = optionalText();

  const logIn = async (username: string, password: string, request: HttpRequest) => {
    const { caller, confirm } = await attempt(username, password, request);
    // The account may have changed during the slow hash. Check before creating the session, because
    // under `maxSessions` that ends an older session, which cannot be undone.
    await confirm();
    const issued = await startSession(scheme, start, caller, request);
    // A `revokeAll` that ran just before the session was stored has missed it, so check again.
    await confirm().catch(async (error: unknown) => {
      await endSessions(scheme, [issued.token], true);
      throw error;
    });
    return { ...issued, id: caller.id };
  };

  const login = route(key, {
    auth: 'public',
    use: options.use,
    uses: options.uses,
    rateLimit: options.rateLimit,
    docs: loginDocs(
      policy !== undefined,
      Boolean(options.throttle),
      Boolean(loginOf(scheme)?.refresh),
    ),
    args: {
      username: body(fields.username ?? 'username', text),
      password: body(fields.password ?? 'password', text),
      posted: body('next', target),
      linked: query('next', target),
    },
    handler({ username, password, posted, linked }, { request }) {
      const isPageLoad = policy !== undefined && isNavigation(request);
      const next = sameSiteTarget(posted || linked, request, policy?.trustedOrigins ?? []);
      return audited(request, { scheme: scheme.name, reason: 'logged in' }, async () => {
        // Prevents login CSRF: another site signing a visitor in to an account that it controls.
        if (policy) refuseCrossSiteForm(request, policy.trustedOrigins);
        const { loginPage } = policy ?? {};
        if (isPageLoad && loginPage) {
          responseStateOf(request).redirect = ({ status, code }) =>
            status < 500 ? withQuery(loginPage, { error: code, next }) : undefined;
        }
        const { token, refreshToken, expiresAt, cookies, id } = await logIn(
          username,
          password,
          request,
        );
        if (isPageLoad) {
          const headers = { ...UNCACHED, location: next ?? homePage };
          return reply(undefined, { status: 303, headers, cookies });
        }
        const secret = policy ? { csrfToken: policy.csrfTokenOf(token) } : { token, refreshToken };
        return reply({ id, ...secret, expiresAt, next }, { headers: UNCACHED, cookies });
      });
    },
  });
  const stores = [
    [scheme.description.store, ['PutItem', 'DeleteItem', 'Query']],
    [options.throttle || undefined, ['GetItem', 'PutItem', 'UpdateItem', 'DeleteItem']],
  ] as const;
  return { ...withBuiltInUses(login, { stores, runsUserCode: true }), exposes: ['retry-after'] };
}
