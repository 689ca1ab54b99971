import { createHmac } from 'node:crypto';
import {
  type Awaitable,
  checkFlags,
  checkOrigins,
  type HttpRequest,
  Problem,
} from '../../http/index.ts';
import type { CredentialSource, Grant, Scheme, Verdict } from '../scheme.ts';
import { hashSecret, sameHash } from '../secrets.ts';
import { noteCaller } from '../state.ts';
import { refuseCrossSite, senderOf } from './csrf.ts';
import { checkPage, isNavigation, sameSiteTarget, targetOf, withQuery } from './navigation.ts';

export interface CookieOptions {
  /** Default `Lax`. */
  readonly sameSite?: 'Strict' | 'Lax' | 'None';
  /** Sets `Partitioned`. Browsers that block third-party cookies still accept partitioned cookies. */
  readonly partitioned?: boolean;
  /** Other origins whose pages may make changes with the cookie. */
  readonly trustedOrigins?: readonly string[];
  /** Requires a CSRF token, in `X-CSRF-Token`, on every unsafe request from another origin. */
  readonly csrfToken?: boolean;
  /** The page to which a browser with no credential is redirected. `?next=` holds the URL it asked for. */
  readonly loginPage?: string;
}

export const COOKIE_OPTIONS = [
  'sameSite',
  'partitioned',
  'trustedOrigins',
  'csrfToken',
  'loginPage',
];

/** The cookie attributes, CSRF checks and login redirect of a scheme that reads a cookie. */
export interface CookiePolicy {
  readonly sameSite: string;
  readonly trustedOrigins: readonly string[];
  readonly loginPage: string | undefined;
  /** The header that carries the CSRF token, if the scheme requires one. */
  readonly csrfSource: CredentialSource | undefined;
  csrfTokenOf(credential: string): string | undefined;
  setCookie(value: string, seconds: number): string;
  /** Refuses an unsafe request that another site may have forged. */
  check(request: HttpRequest, credential: string): void;
  /** The URL of the login page, or `undefined` if the request is not a browser's navigation. */
  toLogin(request: HttpRequest): string | undefined;
}

/** The capability of a scheme whose credential may be in a cookie. */
export interface WithCookie {
  readonly cookiePolicy?: CookiePolicy | undefined;
}

export function cookiePolicyOf(scheme: Scheme | undefined): CookiePolicy | undefined {
  return (scheme as WithCookie | undefined)?.cookiePolicy;
}

/** The URL of the login page, if the request is a browser's visit and one of the schemes has that page. */
export function loginRedirect(
  schemes: readonly Scheme[],
  request: HttpRequest,
): string | undefined {
  return schemes
    .map(cookiePolicyOf)
    .find((policy) => policy?.loginPage)
    ?.toLogin(request);
}

const CSRF_HEADER = 'x-csrf-token';

/** Gives `undefined` for a credential that is not in a cookie. */
export function cookiePolicy(
  owner: string,
  source: CredentialSource,
  options: CookieOptions,
): CookiePolicy | undefined {
  const { sameSite = 'Lax', trustedOrigins = [], partitioned, csrfToken, loginPage } = options;
  if (!['Strict', 'Lax', 'None'].includes(sameSite)) {
    throw new TypeError(`${owner}: sameSite must be Strict, Lax or None.`);
  }
  checkOrigins(owner, trustedOrigins);
  checkFlags(owner, { partitioned, csrfToken });
  checkPage(`${owner}: loginPage`, loginPage);
  if (source.in !== 'cookie') {
    if (!(partitioned || csrfToken || loginPage)) return undefined;
    throw new TypeError(`${owner}: partitioned, csrfToken and loginPage need a cookie.`);
  }
  const attributes = `HttpOnly; Secure; SameSite=${sameSite}${partitioned ? '; Partitioned' : ''}`;

  // The CSRF token is derived from the cookie, so it fits no other session and needs no cookie of
  // its own.
  const csrfTokenOf = (credential: string) =>
    csrfToken
      ? createHmac('sha256', credential).update(CSRF_HEADER).digest('base64url')
      : undefined;

  return {
    sameSite,
    trustedOrigins,
    loginPage,
    csrfSource: csrfToken ? { in: 'header', name: CSRF_HEADER } : undefined,
    csrfTokenOf,
    setCookie: (value, seconds) =>
      `${source.name}=${value}; Path=/; Max-Age=${Math.ceil(seconds)}; ${attributes}`,
    check(request, credential) {
      const { origin, isSafe } = senderOf(request);
      if (isSafe) return;
      const token = csrfTokenOf(credential);
      if (!token || (origin && trustedOrigins.length > 0)) refuseCrossSite(request, trustedOrigins);
      if (token) demandToken(request, token);
    },
    toLogin(request) {
      if (loginPage === undefined || !isNavigation(request)) return undefined;
      const target = targetOf(request);
      // A login page that needs a login would lead to itself for ever.
      const page = sameSiteTarget(loginPage, request, []);
      if (target.split('?')[0] === page?.split(/[?#]/)[0]) return undefined;
      // A redirect can repeat only a GET.
      const next = request.method === 'GET' ? target : undefined;
      return withQuery(loginPage, { next: sameSiteTarget(next, request, []) });
    },
  };
}

/**
 * Makes a scheme's `resume`. Only a valid cookie gets the CSRF check, as a stale cookie counts as
 * absent.
 */
export function resumer(
  toPrincipal: (grant: Grant) => Awaitable<Verdict>,
  policy: CookiePolicy | undefined,
): Scheme['resume'] {
  if (!policy) return toPrincipal;
  return async (grant, request, credential) => {
    const verdict = await toPrincipal(grant);
    if ('refused' in verdict) return verdict;
    // The audit event then says in whose name a forged request was made.
    noteCaller(request, grant.id);
    policy.check(request, credential);
    return verdict;
  };
}

function demandToken({ headers }: HttpRequest, token: string): void {
  const sent = headers.all(CSRF_HEADER).join();
  if (sameHash(hashSecret(sent), hashSecret(token))) return;
  const detail = 'A change from another origin needs the token of its session in X-CSRF-Token.';
  const cause = sent ? 'the CSRF token is not that of this cookie' : 'there is no CSRF token';
  throw new Problem(403, 'invalid_csrf_token', detail, { cause });
}
