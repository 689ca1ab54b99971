import type { WithCookie } from '../../../auth/index.ts';
import {
  type LoginIdentity,
  newFamily,
  type Refreshing,
  type WithLogin,
} from '../../session/index.ts';
import type { PreparedToken } from './hmac-issuer.ts';

const OWNER = 'hmacJwt(): refresh';

/** Issues the first refresh token of a login. The code that rotates it is in `refreshRoute()`. */
export function hmacRefresh(
  { login, cookiePolicy }: WithLogin & WithCookie,
  macsOf: Refreshing['macsOf'],
  prepare: (caller: LoginIdentity) => Promise<PreparedToken>,
) {
  const sessions = login?.sessions;
  if (!sessions) throw new TypeError(`${OWNER} needs session: what session() gives.`);
  if (!sessions.rotate) throw new TypeError(`${OWNER} needs a session store that has rotate().`);
  if (cookiePolicy) {
    throw new TypeError(
      `${OWNER} does not go with cookie. To keep a browser signed in by a cookie, use session() itself.`,
    );
  }
  return {
    macsOf,
    async start(caller: LoginIdentity) {
      const { identity, given, naming, expiresAt } = await prepare(caller);
      const { sessionId, refreshToken, refresh } = await newFamily(macsOf);
      const token = await naming(sessionId);
      const terms = { isLocal: false, endsBy: caller.expiresAt, userAgent: caller.userAgent };
      await sessions.add(sessionId, { ...identity, data: JSON.stringify(given), refresh }, terms);
      return { token, refreshToken, expiresAt, cookies: [] };
    },
    async reissue(caller: LoginIdentity, sessionId: string) {
      const { naming, expiresAt } = await prepare(caller);
      return { token: await naming(sessionId), expiresAt };
    },
  };
}
