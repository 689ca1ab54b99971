import {
  type AuthDecision,
  authStateOf,
  isNavigation,
  sameSiteTarget,
  toGrant,
  withQuery,
} from '../../auth/index.ts';
import {
  credentialsOf,
  type HttpRequest,
  orUnavailable,
  reply,
  responseStateOf,
  toProblem,
} from '../../http/index.ts';
import { html } from '../../results/index.ts';
import { startSession, UNCACHED } from '../current-session.ts';
import type { AuthorizationResponse } from './exchange.ts';
import { type Flow, resumeFlow, setsOneCookie } from './flow.ts';
import { qualifiedId } from './issuers.ts';
import { checkBareSub, startsSignIn } from './neighbours.ts';
import { type OidcSettings, OWNER } from './options.ts';
import { refusedByVerify } from './problems.ts';
import type { Provider } from './provider.ts';

/** The callback's URL holds the code, which must not reach another page as its referrer. */
const PRIVATE = { ...UNCACHED, 'referrer-policy': 'no-referrer' };

/** Marks the second visit to the callback, which `sameSiteHop` causes. */
const HOP = 'same_site';

/** Makes the callback's handler, which turns the provider's answer into a session. */
export function callbackHandler(settings: OidcSettings, provider: Provider) {
  const { prefix, scheme, policy } = settings;

  async function signIn(
    flow: Flow,
    answer: AuthorizationResponse,
    request: HttpRequest,
    decision: AuthDecision,
  ) {
    const connection = await provider.connect(request);
    const { claimsFor } = await import('./exchange.ts');
    const claims = await orUnavailable(() =>
      claimsFor(settings, connection, flow, answer, request),
    );
    const id = qualifiedId(connection.metadata.issuer, claims);
    const { sub } = claims;
    decision.principal = id;
    const caller = toGrant(
      OWNER,
      await orUnavailable(() => settings.verify(claims, { id, request })),
    );
    if ('refused' in caller) throw refusedByVerify(caller.refused);
    if (caller.id === sub) await checkBareSub(settings);
    decision.principal = caller.id;
    decision.reason = `signed in with ${claims.iss}`;
    const { cookies } = await startSession(scheme, settings.start, caller, request);
    return { cookies, home: settings.homePage ?? rootOf(connection.redirectUri, prefix) };
  }

  return async (answer: AuthorizationResponse, request: HttpRequest) => {
    if (answer.code) credentialsOf(request).push(answer.code);
    const isStrict = policy.sameSite === 'Strict' && isNavigation(request);
    if (isStrict && answer.code && !answer.error && request.query.all(HOP).length === 0) {
      return sameSiteHop(answer);
    }
    const decision: AuthDecision = { scheme: scheme.name };
    authStateOf(request).decision = decision;
    let flow: Flow | undefined;
    let next: string | undefined;
    try {
      flow = resumeFlow(prefix, answer.state, request);
      next = sameSiteTarget(flow.next, request, policy.trustedOrigins);
      const { cookies, home } = await signIn(flow, answer, request, decision);
      return reply(undefined, {
        status: 303,
        headers: { ...PRIVATE, location: next ?? home },
        cookies: setsOneCookie(request) ? cookies : [...cookies, flow.clearingCookie],
      });
    } catch (error) {
      decision.failure = toProblem(error);
      // After an outage the flow stays, so that a reload can finish it.
      const isRefusal = decision.failure.status < 500;
      const state = responseStateOf(request);
      const cleared = isRefusal && flow && { 'set-cookie': flow.clearingCookie };
      state.headers = { ...state.headers, ...PRIVATE, ...cleared };
      const { loginPage } = policy;
      // A login page that starts the next sign-in by itself would loop.
      if (isRefusal && loginPage && isNavigation(request) && !startsSignIn(scheme, loginPage)) {
        state.redirect = ({ code }) => withQuery(loginPage, { error: code, next });
      }
      throw error;
    }
  };
}

/** The API's root as a browser sees it, with the stage or base path that `redirectUri` has. */
function rootOf(redirectUri: string, prefix: string): string {
  const { pathname } = new URL(redirectUri);
  const own = `${prefix}/callback`;
  return pathname.endsWith(own) ? `${pathname.slice(0, -own.length)}/` : '/';
}

/**
 * A browser sends no `SameSite=Strict` cookie on any redirect of a navigation from another site.
 * This page repeats the callback from our own site, so the old and the new session's cookies are sent.
 */
function sameSiteHop({ code = '', state = '', iss }: AuthorizationResponse) {
  const url = `?${new URLSearchParams({ code, state, ...(iss && { iss }), [HOP]: '1' })}`;
  const page = html`<!doctype html><html lang="en"><title>Signing in</title><meta http-equiv="refresh" content="0;url=${url}"><a href="${url}">Continue</a></html>`;
  return reply(page, { headers: PRIVATE });
}
