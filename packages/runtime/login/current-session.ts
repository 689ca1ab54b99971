import { cookiePolicyOf, presented, type Scheme } from '../auth/index.ts';
import type { HttpRequest } from '../http/index.ts';
import { type Login, type LoginIdentity, loginOf } from '../schemes/session/index.ts';

/** A response that contains a token, or depends on a token, must not be cached. */
export const UNCACHED = { 'cache-control': 'no-store' };

/** Bounds the work for a request with many cookies of one name. */
const MAX_COOKIES = 10;

/** The id of the caller's session, on a route whose only scheme is `scheme`. */
export async function currentSession(scheme: Scheme, request: HttpRequest) {
  return loginOf(scheme)?.sessionIdOf?.(presented(request, scheme.source).join(), true);
}

/** Ends the session of each valid credential. `isAccepted` says that they are already verified. */
export async function endSessions(
  scheme: Scheme,
  credentials: readonly string[],
  isAccepted: boolean,
): Promise<void> {
  const login = loginOf(scheme);
  // Keeps the last cookies: a browser sends the shortest path last, and the scheme's path is `/`.
  for (const credential of credentials.filter(Boolean).slice(-MAX_COOKIES)) {
    const sessionId = await login?.sessionIdOf?.(credential, isAccepted);
    if (sessionId) await login?.sessions?.end(sessionId);
  }
}

/** Issues a credential for a caller who has just logged in with this request. */
export async function startSession(
  scheme: Scheme,
  start: NonNullable<Login['start']>,
  caller: LoginIdentity,
  request: HttpRequest,
) {
  // The new cookie replaces the old cookie, after which nobody could end the old session.
  if (cookiePolicyOf(scheme)) await endSessions(scheme, presented(request, scheme.source), false);
  return start({ ...caller, userAgent: request.headers.all('user-agent')[0] });
}

export function checkMethod(owner: string, key: string, methods: readonly string[]): void {
  if (methods.some((method) => String(key).startsWith(`${method} `))) return;
  throw new TypeError(
    `${owner}: the method must be ${methods.join(' or ')}, so that a link cannot call the route.`,
  );
}
