import { type AuthDecision, presented, type Scheme } from '../auth/index.ts';
import { body } from '../binder/index.ts';
import { type HttpRequest, orUnavailable, Problem, reply } from '../http/index.ts';
import { type RateLimits, type Route, route, type Uses, withBuiltInUses } from '../routes/index.ts';
import { loginOf } from '../schemes/session/index.ts';
import { UNCACHED } from './current-session.ts';
import { audited } from './decision.ts';
import { refreshLogoutDocs } from './docs.ts';
import { optionalText } from './fields.ts';
import { type Families, isRefreshToken } from './refresh-families.ts';

/**
 * The logout route of a scheme with refresh tokens. The route is public and checks the tokens itself,
 * because a client often sends an expired access token beside its refresh token.
 */
export function refreshLogoutRoute(
  key: `${'POST' | 'DELETE'} /${string}`,
  scheme: Scheme,
  families: Families,
  { uses, rateLimit }: { readonly uses?: Uses; readonly rateLimit?: RateLimits<undefined> },
): Route {
  const { sessions, sessionIdOf } = loginOf(scheme) ?? {};

  /** The sessions that the tokens name, whether or not those sessions are still live. */
  async function sessionsOf(accessToken: string, refreshToken: string, request: HttpRequest) {
    const sessionId = accessToken && (await sessionIdOf?.(accessToken, false));
    const ofAccess = sessionId ? [await sessions?.find(sessionId)] : [];
    const ofRefresh = isRefreshToken(refreshToken)
      ? [await families.find(refreshToken, request)]
      : [];
    return [...ofAccess, ...ofRefresh];
  }

  async function logOut(refreshToken: string, request: HttpRequest, decision: AuthDecision) {
    const accessToken = presented(request, scheme.source).join();
    const named = await sessionsOf(accessToken, refreshToken, request);
    if (named.length === 0) {
      // A 204 here would let a client believe that a live session had ended.
      const code = accessToken || refreshToken ? 'invalid_credentials' : 'missing_credentials';
      const detail = 'Send a valid access token in the header, or refreshToken in the body.';
      throw new Problem(401, code, detail, { headers: { 'www-authenticate': scheme.challenge } });
    }
    for (const found of named) {
      if (!found || 'refused' in found) continue;
      await sessions?.end(found.sessionId);
      Object.assign(decision, { principal: found.record.id, reason: 'logged out' });
    }
  }

  const logout = route(key, {
    auth: 'public',
    uses,
    rateLimit,
    docs: refreshLogoutDocs(),
    args: { refreshToken: body('refreshToken', optionalText()) },
    async handler({ refreshToken = '' }, { request }) {
      const decision = { scheme: scheme.name, reason: 'the session had ended' };
      await audited(request, decision, () =>
        orUnavailable(() => logOut(refreshToken, request, decision)),
      );
      return reply(undefined, { headers: UNCACHED });
    },
  });
  const stores = [[scheme.description.store, ['GetItem', 'DeleteItem']]] as const;
  return withBuiltInUses(logout, { stores });
}
