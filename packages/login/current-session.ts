import { presented, type Scheme } from '../auth/index.ts';
import type { Exchange, HttpRequest } from '../http/index.ts';

/** Responses that hold a token, or depend on one, are for no cache. */
export const UNCACHED = { 'cache-control': 'no-store' };

/** The id of the session that the request's credential names, if that is genuine. */
export async function currentSession({ source, login }: Scheme, request: HttpRequest) {
  const [credential, rival] = presented(request, source);
  // Each ready-made route has this scheme alone, or none.
  const isAccepted = (request as Exchange).principal !== undefined;
  return credential && rival === undefined
    ? login?.sessionIdOf?.(credential, isAccepted)
    : undefined;
}

export async function endCurrentSession(scheme: Scheme, request: HttpRequest): Promise<void> {
  const sessionId = await currentSession(scheme, request);
  if (sessionId) await scheme.login?.sessions?.end(sessionId);
}

export function checkPost(owner: string, key: string, methods: readonly string[]): void {
  if (methods.some((method) => String(key).startsWith(`${method} `))) return;
  throw new TypeError(
    `${owner}: the method must be ${methods.join(' or ')}, which no link can send.`,
  );
}
