import { createHash } from 'node:crypto';
import middy from '@middy/core';
import { authenticate, createApi, http, memorySessions, Problem, session } from 'gatebind';
import { hmacJwt } from 'gatebind/jwt';
import { logoutRoute, refreshRoute } from 'gatebind/login';
import { openApi } from 'gatebind/openapi';
import { decodeJwt } from 'jose';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { ask } from '../../../test/support/authorizer.ts';
import { clientOf, serve } from '../../../test/support/client.ts';
import { skipSeconds } from '../../../test/support/clock.ts';
import { SOURCES } from '../../../test/support/events.ts';
import { departures } from '../../../test/support/openapi.ts';
import { bearer, JWT, refreshApp } from '../../../test/support/refresh-tokens.ts';

const inMemory = (options) => refreshApp(memorySessions(), options);
const sidOf = ({ token }) => decodeJwt(token).sid;
const LOGIN = { json: { username: 'ann', password: 'any' } };
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };

test.each(SOURCES)('%s: a login is refreshed after its access token expires', async (source) => {
  const app = inMemory({ source });
  const first = (await app.call('POST /login', LOGIN)).json;
  skipSeconds(901);
  expect((await app.me(first)).status).toBe(401);
  const body = `refreshToken=${first.refreshToken}`;
  // A client may still attach its expired access token.
  const headers = { ...FORM, ...bearer(first) };
  const answer = await app.call('POST /token', { headers, body });
  expect(answer.headers.get('cache-control')).toBe('no-store');
  expect(answer.json).toEqual({
    id: app.account.id,
    token: expect.any(String),
    refreshToken: expect.stringMatching(/^gbr1\./),
    expiresAt: new Date((Math.floor(Date.now() / 1000) + 900) * 1000).toISOString(),
  });
  expect((await app.me(answer.json)).json).toMatchObject(app.account);
});

test.each(['rest', 'token', 'http-v2'])(
  'the %s authorizer and plain Middy take a refreshed token until a reuse',
  async (kind) => {
    const app = inMemory();
    const { authorizer } = createApi({ routes: app.routes, log() {} });
    const plain = middy()
      .use(http({ log() {} }))
      .use(authenticate(app.scheme))
      .handler(() => 1);
    const first = await app.issue();
    const headers = bearer((await app.refresh(first)).json);
    const passes = async () => [
      (await ask(authorizer, kind, 'GET /me', headers)).status === 200,
      (await clientOf(plain)('GET /', { headers })).status === 200,
    ];
    expect(await passes()).toEqual([true, true]);
    await app.refresh(first);
    expect(await passes()).toEqual([false, false]);
  },
);

describe('the session', () => {
  test('is kept from idling by a refresh, and ends its tokens at its absolute limit', async () => {
    const app = inMemory({ limits: { absoluteSeconds: 6500 } });
    let [tokens, idle] = [await app.issue(), await app.issue()];
    for (const _ of [1, 2]) {
      skipSeconds(3000);
      tokens = (await app.refresh(tokens)).json;
    }
    expect((await app.refresh(idle)).status).toBe(401);
    expect((await app.me(tokens)).status).toBe(200);
    expect(new Date(tokens.expiresAt) - Date.now()).toBeLessThanOrEqual(500_000);
    skipSeconds(501);
    expect(await app.statuses(tokens)).toEqual([401, 401]);
  });

  test("ends at the expiresAt that a login's verify gave", async () => {
    const app = inMemory();
    app.account.expiresAt = new Date(Date.now() + 1000_000);
    const { json } = await app.call('POST /login', LOGIN);
    skipSeconds(1001);
    expect((await app.refresh(json)).status).toBe(401);
  });

  test.each([
    ['logout', (app, tokens) => app.call('POST /logout', { headers: bearer(tokens) })],
    [
      'a logout with a JSON type and no body',
      (app, tokens) =>
        app.call('POST /logout', {
          headers: { ...bearer(tokens), 'content-type': 'application/json' },
        }),
    ],
    [
      'a DELETE with the refresh token',
      ({ scheme }, { refreshToken }) =>
        serve([logoutRoute('DELETE /login', { scheme })]).call('DELETE /login', {
          json: { refreshToken },
        }),
    ],
    ['revokeAll', (app) => app.sessions.revokeAll(app.account.id)],
    ['revokeOne', (app, tokens) => app.sessions.revokeOne(app.account.id, sidOf(tokens))],
    ['maxSessions', (app) => app.issue().then(app.issue)],
    [
      'sessionRoutes',
      async (app) => app.call('DELETE /sessions', { headers: bearer(await app.issue()) }),
    ],
  ])('ends by %s', async (_, end) => {
    const app = inMemory({ limits: { maxSessions: 2 }, reuseGraceSeconds: 30 });
    const first = await app.issue();
    const second = (await app.refresh(first)).json;
    await end(app, second);
    expect(await app.statuses(second)).toEqual([401, 401]);
    expect((await app.refresh(first)).status).toBe(401);
  });

  test('ends by a logout with the refresh token, after the access token has expired', async () => {
    const app = inMemory();
    const tokens = await app.issue();
    const { refreshToken } = tokens;
    skipSeconds(901);
    const logOut = async (json, headers = {}) => {
      const response = await app.call('POST /logout', { json, headers });
      return response.status === 401 ? response.json.code : response.status;
    };
    expect([
      await logOut(undefined),
      await logOut({ refresh_token: refreshToken }),
      await logOut({ refreshToken: tokens.token }),
      await logOut({}, bearer(tokens)),
    ]).toEqual([...Array(2).fill('missing_credentials'), ...Array(2).fill('invalid_credentials')]);
    app.events.length = 0;
    expect(await logOut({ refreshToken }, bearer(tokens))).toBe(204);
    expect(app.events).toMatchObject([{ principal: app.account.id, reason: 'logged out' }]);
    expect(await logOut({ refreshToken })).toBe(204);
    expect((await app.refresh({ refreshToken })).status).toBe(401);
  });
});

describe('kinds of token', () => {
  test('no part of a refresh token is an access token or a session token', async () => {
    const app = inMemory();
    const tokens = await app.issue();
    const [prefix, family, own] = tokens.refreshToken.split('.');
    const parts = [tokens.refreshToken, family, own, `${prefix}.${family}`, `${family}.${own}`];
    const hashes = parts.map((one) => createHash('sha256').update(one).digest('hex'));
    for (const token of [...parts, ...hashes, sidOf(tokens)]) {
      for (const headers of [bearer({ token }), { 'x-session': token }])
        expect((await app.call('GET /me', { headers })).status).toBe(401);
    }
    expect(await app.statuses(tokens)).toEqual([200, 200]);
  });

  test('no other token, and no session id, refreshes or ends a session', async () => {
    const app = inMemory();
    const [tokens, plain] = [await app.issue(), await app.sessions.create({ id: 'ann' })];
    const ids = [sidOf(tokens), Buffer.from(sidOf(tokens), 'hex').toString('base64url')];
    const given = [tokens.token, plain.token, ...ids, '', tokens.refreshToken.slice(0, -1)];
    for (const refreshToken of given.flatMap((one) => [one, `gbr1.${one}.${one}`])) {
      expect((await app.refresh({ refreshToken })).json.code).toBe('invalid_credentials');
      await app.call('POST /logout', { json: { refreshToken } });
    }
    expect(await app.statuses(tokens)).toEqual([200, 200]);
    expect(await app.sessions.list('ann')).toHaveLength(1);
  });

  test.each([
    { jwt: { name: 'admin' } },
    { jwt: { issuer: 'other' } },
    { jwt: { audience: 'other' } },
    { jwt: { audience: null } },
    { jwt: { secret: 'o'.repeat(32) } },
    { limits: { name: 'other' } },
  ])('a scheme on the same store with %j refuses the token, and ends nothing', async (options) => {
    const store = memorySessions();
    const [app, other] = [refreshApp(store), refreshApp(store, options)];
    const tokens = await app.issue();
    expect((await other.refresh(tokens)).json.code).toBe('invalid_credentials');
    await other.call('POST /logout', { json: { refreshToken: tokens.refreshToken } });
    expect(await app.statuses(tokens)).toEqual([200, 200]);
  });

  test.each([
    ['secret', 'n'.repeat(32)],
    ['issuer', 'new'],
    ['audience', 'new'],
  ])('a family that refreshes while both are listed moves to a new %s', async (option, value) => {
    const store = memorySessions();
    const [before, during, after] = [JWT[option], [value, JWT[option]], value].map((one) =>
      refreshApp(store, { jwt: { [option]: one }, reuseGraceSeconds: 30 }),
    );
    const first = await before.issue();
    const second = (await before.refresh(first)).json;
    expect((await during.refresh(first)).json.refreshToken).toBe(second.refreshToken);
    expect(await after.statuses((await during.refresh(second)).json)).toEqual([200, 200]);
  });

  test.each([0, 30])('with a grace of %i s, the store holds no secret', async (seconds) => {
    const store = memorySessions();
    const app = refreshApp(store, {
      reuseGraceSeconds: seconds,
      jwt: { algorithm: 'HS512', secret: 'k'.repeat(64) },
    });
    const first = await app.issue();
    const second = (await app.refresh(first)).json;
    const stored = JSON.stringify(await store.list(app.account.id));
    for (const part of [first, second].flatMap(({ refreshToken }) => refreshToken.split('.')))
      expect(stored).not.toContain(part);
    expect(await app.statuses(second)).toEqual([200, 200]);
  });
});

describe('verify', () => {
  test('gets the caller as at login, and gives the caller of the new access token', async () => {
    const expiresAt = new Date(Math.floor(Date.now() / 1000) * 1000 + 100_000);
    const verify = vi.fn((caller) => ({ ...caller, roles: ['b'], expiresAt }));
    const app = inMemory({ verify });
    const { json } = await app.refresh((await app.refresh(await app.issue())).json);
    expect(verify).toHaveBeenLastCalledWith(app.account, { request: expect.anything() });
    expect((await app.me(json)).json).toMatchObject({ ...app.account, roles: ['b'] });
    expect(json.expiresAt).toBe(expiresAt.toISOString());
  });

  test('ends the session by giving undefined', async () => {
    const app = inMemory({ verify: vi.fn((caller) => caller).mockReturnValueOnce(undefined) });
    const tokens = await app.issue();
    expect((await app.refresh(tokens)).json.code).toBe('invalid_credentials');
    expect(await app.statuses(tokens)).toEqual([401, 401]);
  });

  test.each([
    ['throws', 503, () => Promise.reject(new Error('down'))],
    ['throws a Problem', 402, () => Promise.reject(new Problem(402, 'unpaid'))],
    ['gives another id', 500, () => ({ id: 'other' })],
    ['gives true', 500, () => true],
    ['gives claims that do not fit', 500, ({ id }) => ({ id })],
  ])('that %s is a %i, and spends nothing', async (_, status, once) => {
    const verify = vi.fn((caller) => caller).mockImplementationOnce(once);
    const app = inMemory({ verify, jwt: { claims: z.object({ org: z.string() }) } });
    const tokens = await app.issue();
    expect((await app.refresh(tokens)).status).toBe(status);
    expect(await app.statuses(tokens)).toEqual([200, 200]);
  });

  test('that outlasts the grace period does not turn a second tab into a reuse', async () => {
    const verify = vi
      .fn((caller) => caller)
      .mockImplementationOnce(async (caller) => {
        await app.refresh(tokens);
        skipSeconds(10);
        return caller;
      });
    const app = inMemory({ verify, reuseGraceSeconds: 5 });
    const tokens = await app.issue();
    expect(await app.statuses((await app.refresh(tokens)).json)).toEqual([200, 200]);
  });
});

describe('failures', () => {
  test.each(['get', 'touch', 'rotate'])('of %s are a 503, and spend nothing', async (method) => {
    const store = memorySessions();
    const spy = vi.spyOn(store, method);
    const app = refreshApp(store);
    const tokens = await app.issue();
    skipSeconds(100);
    spy.mockRejectedValueOnce(new Error('down'));
    expect((await app.refresh(tokens)).status).toBe(503);
    expect(await app.statuses(tokens)).toEqual([200, 200]);
  });

  test('of the secret are a 503, and spend nothing', async () => {
    const store = memorySessions();
    const secret = vi.fn(async () => JWT.secret).mockRejectedValueOnce(new Error('down'));
    const [app, tokens] = [refreshApp(store, { jwt: { secret } }), await refreshApp(store).issue()];
    expect((await app.refresh(tokens)).status).toBe(503);
    expect(await app.statuses(tokens)).toEqual([200, 200]);
  });

  test('to end a session after a reuse are a 503 that the audit explains', async () => {
    const app = refreshApp({
      ...memorySessions(),
      delete: () => Promise.reject(new Error('down')),
    });
    const first = await app.issue();
    await app.refresh(first);
    expect((await app.refresh(first)).status).toBe(503);
    expect(app.events.at(-1)).toMatchObject({
      outcome: 'error',
      principal: app.account.id,
      reason: expect.stringContaining('already used'),
    });
  });

  test.each([
    ['in a later format', (text) => text.replace('"version":1', '"version":2')],
    ['damaged', (text) => text.slice(1)],
    ['lost', () => undefined],
  ])('to read a state that is %s are a 503', async (_, change) => {
    const store = memorySessions();
    const put = (hash, record) => store.put(hash, { ...record, refresh: change(record.refresh) });
    const app = refreshApp({ ...store, put });
    expect((await app.refresh(await app.issue())).status).toBe(503);
  });
});

test('the audit tells a refresh, a repeat and a reuse apart, and no record holds a token', async () => {
  const verify = vi.fn((caller) => caller);
  const app = inMemory({ reuseGraceSeconds: 5, verify });
  const first = await app.issue();
  verify.mockRejectedValueOnce(new Error(`no use for ${first.refreshToken}`));
  for (const _ of [1, 2, 3]) await app.refresh(first);
  skipSeconds(6);
  for (const _ of [1, 2]) await app.refresh(first);
  const known = { scheme: 'jwt', route: 'POST /token', principal: app.account.id };
  expect(app.events).toMatchObject([
    { ...known, outcome: 'error' },
    { ...known, outcome: 'allowed', reason: 'refreshed' },
    { ...known, outcome: 'allowed', reason: 'refreshed within the grace period' },
    { ...known, code: 'refresh_token_reused', reason: expect.stringContaining(sidOf(first)) },
    { outcome: 'refused', code: 'invalid_credentials', principal: undefined },
  ]);
  const { refreshToken } = first;
  const answers = [
    await app.call('POST /token', { json: { refreshToken: [refreshToken] } }),
    await app.call('POST /token', {
      headers: { 'content-type': 'application/json' },
      body: refreshToken,
    }),
    await app.call(`POST /token?refreshToken=${refreshToken}`, { json: {} }),
  ];
  expect(answers.map(({ status }) => status)).toEqual([400, 400, 400]);
  expect(JSON.stringify([app.events, app.logs, answers])).not.toContain('gbr1');
});

test('the OpenAPI document describes the responses of a login, a refresh and a reuse', async () => {
  const app = inMemory();
  const document = openApi(createApi({ routes: app.routes }));
  const login = await app.call('POST /login', LOGIN);
  const answers = [
    ['/login', login],
    ['/token', await app.refresh(login.json)],
    ['/token', await app.refresh(login.json)],
  ];
  for (const [path, { body, status, headers }] of answers) {
    const response = new Response(body, { status, headers });
    expect(await departures(document, 'POST', path, response)).toEqual([]);
  }
  const [ofLogin, ofLogout] = ['/login', '/logout'].map((path) => document.paths[path].post);
  expect(ofLogin.responses[200].content['application/json'].schema.required).toContain(
    'refreshToken',
  );
  expect(JSON.stringify(ofLogout.requestBody)).toContain('refreshToken');
  expect(ofLogout.requestBody.required).not.toBe(true);
});

describe('at start-up', () => {
  const withoutRotate = session({ store: { ...memorySessions(), rotate: undefined } });

  test('a store with no rotate serves tokens with no refresh', async () => {
    const issued = await hmacJwt({ ...JWT, session: withoutRotate }).issue({ id: 'ann' });
    expect(Object.keys(issued)).toEqual(['token', 'expiresAt', 'cookies']);
  });

  test.each([
    [{ jwt: { session: undefined } }, 'refresh needs session'],
    [{ jwt: { session: withoutRotate } }, 'needs a session store that has rotate()'],
    [{ jwt: { cookie: 'jwt' } }, 'refresh does not go with cookie'],
    [{ jwt: { refresh: 'true' } }, 'refresh must be true or false'],
    [{ jwt: { refresh: false } }, 'refreshRoute() needs scheme'],
    [{ scheme: undefined }, 'refreshRoute() needs scheme'],
    [{ verify: true }, 'verify must be a function'],
    [{ reuseGraceSeconds: 30_000 }, 'from 0 to 300'],
    [{ reuseGraceSeconds: '30' }, 'from 0 to 300'],
    [{ graceSeconds: 30 }, 'has no option "graceSeconds"'],
  ])('mistake %# is refused', (options, message) => {
    expect(() => inMemory(options)).toThrow(message);
  });

  test('a GET is refused', () => {
    expect(() => refreshRoute('GET /token', { scheme: inMemory().scheme })).toThrow('must be POST');
  });
});
