import { randomUUID } from 'node:crypto';
import { auditTo, route, session } from 'gatebind';
import { hmacJwt } from 'gatebind/jwt';
import { loginRoute, logoutRoute, refreshRoute, sessionRoutes } from 'gatebind/login';
import { expect, test } from 'vitest';
import { serve } from './client.ts';
import { skipSeconds } from './clock.ts';

export const JWT = { secret: 's'.repeat(32), issuer: 'shop', audience: 'api' };
export const bearer = ({ token }) => ({ authorization: `Bearer ${token}` });

/** An API with refresh tokens, and one account. Other options go to `refreshRoute()`. */
export function refreshApp(store, { jwt, limits, source, ...options } = {}) {
  const sessions = session({ store, header: 'x-session', idleSeconds: 3600, ...limits });
  const scheme = hmacJwt({ ...JWT, session: sessions, refresh: true, ...jwt });
  const account = { id: randomUUID(), roles: ['a'], scopes: ['read'], claims: { org: 'Café' } };
  const routes = [
    route('GET /me', { auth: [scheme, sessions], handler: (_, { principal }) => principal }),
    loginRoute('POST /login', { scheme, verify: () => account, throttle: false }),
    refreshRoute('POST /token', { scheme, ...options }),
    logoutRoute('POST /logout', { scheme }),
    ...sessionRoutes('/sessions', { scheme }),
  ];
  const events = [];
  const { call, logs } = serve(routes, { source, audit: auditTo((event) => events.push(event)) });
  const refresh = ({ refreshToken }) => call('POST /token', { json: { refreshToken } });
  const me = (tokens) => call('GET /me', { headers: bearer(tokens) });
  return {
    ...{ sessions, scheme, account, routes, call, logs, events, refresh, me },
    issue: () => scheme.issue(account),
    /** The statuses that the access token and the refresh token get. It spends the refresh token. */
    statuses: async (tokens) => [(await me(tokens)).status, (await refresh(tokens)).status],
  };
}

/** A `verify` that holds each refresh until `count` have read the session, so that all of them race. */
function barrier(count) {
  const { promise, resolve } = Promise.withResolvers();
  let waiting = 0;
  return (caller) => {
    if (++waiting === count) resolve();
    return promise.then(() => caller);
  };
}

const atOnce = (count, work) => Promise.all(Array.from({ length: count }, work));

/** What must hold of refresh tokens on every store. */
export function testRefreshTokens(open) {
  test.each([0, 30])(
    'with a grace of %i s, each refresh rotates, and an old refresh token ends only its own family',
    async (reuseGraceSeconds) => {
      const app = refreshApp(await open(), { reuseGraceSeconds });
      const [chain, other] = [[await app.issue()], await app.issue()];
      for (const _ of [1, 2, 3]) chain.push((await app.refresh(chain.at(-1))).json);
      expect(new Set(chain.map(({ refreshToken }) => refreshToken)).size).toBe(4);
      expect((await app.me(chain[3])).json).toMatchObject(app.account);
      expect((await app.refresh(chain[1])).json.code).toBe('refresh_token_reused');
      expect(await app.statuses(chain[3])).toEqual([401, 401]);
      expect(await app.statuses(other)).toEqual([200, 200]);
    },
  );

  test.each([2, 8])('of %i refreshes at once, one gets tokens, which are dead', async (count) => {
    const app = refreshApp(await open(), { verify: barrier(count) });
    const first = await app.issue();
    const all = await atOnce(count, () => app.refresh(first));
    expect(all.map(({ status }) => status).sort()).toEqual([200, ...Array(count - 1).fill(401)]);
    expect(all.map(({ json }) => json.code)).toContain('refresh_token_reused');
    expect(await app.statuses(all.find(({ status }) => status === 200).json)).toEqual([401, 401]);
  });

  test('within the grace period, refreshes at once and a retry get one successor', async () => {
    const app = refreshApp(await open(), { verify: barrier(8), reuseGraceSeconds: 100 });
    const first = await app.issue();
    const all = await atOnce(8, () => app.refresh(first));
    skipSeconds(60);
    all.push(await app.refresh(first));
    expect(all.map(({ status }) => status)).toEqual(Array(9).fill(200));
    expect(new Set(all.map(({ json }) => json.refreshToken)).size).toBe(1);
    for (const { json } of all) expect((await app.me(json)).status).toBe(200);
    // The retry did not extend the period.
    skipSeconds(60);
    expect((await app.refresh(first)).json.code).toBe('refresh_token_reused');
    expect(await app.statuses(all[0].json)).toEqual([401, 401]);
  });

  test('a revokeAll between the read and the write of a refresh leaves no session', async () => {
    const verify = (caller) => app.sessions.revokeAll(caller.id).then(() => caller);
    const app = refreshApp(await open(), { verify });
    const first = await app.issue();
    skipSeconds(100);
    expect((await app.refresh(first)).json.code).toBe('invalid_credentials');
    expect(await app.statuses(first)).toEqual([401, 401]);
    expect(await app.sessions.list(app.account.id)).toEqual([]);
  });
}
