import middy from '@middy/core';
import {
  apiKey,
  authenticate,
  createApi,
  createAuthorizer,
  hasRole,
  http,
  principal,
  route,
  session,
} from 'gatebind';
import { dynamoApiKeys, dynamoSessions } from 'gatebind/dynamodb';
import { bearerJwt } from 'gatebind/jwt';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { ask, behind, KINDS, trustGateway } from '../../../test/support/authorizer.ts';
import { skipSeconds } from '../../../test/support/clock.ts';
import { startDynamoDb } from '../../../test/support/dynamodb.ts';
import { ISSUER, now, signer } from '../../../test/support/tokens.ts';

const dynamo = await startDynamoDb();
const { jwks, sign } = await signer();
const whoAmI = (_, { principal }) => principal;
const apiOf = (routes) =>
  createApi({
    routes: Object.entries(routes).map(([key, rest]) => route(key, { handler: whoAmI, ...rest })),
  });
const plain = (...schemes) =>
  middy()
    .use(http())
    .use(authenticate(...schemes))
    .handler((event) => event.principal);

async function issued(holder = {}) {
  const table = await dynamo.open(dynamoApiKeys);
  const { key, keyId } = await table.store.issue({ id: 'acme', ...holder });
  table.calls.length = 0;
  return { ...table, keyId, headers: { 'x-api-key': key } };
}

describe.each(KINDS)('%s', (kind) => {
  test('the handler gets the principal intact, from one look-up', async () => {
    trustGateway();
    const holder = {
      roles: ['editor', 'a,"b"'],
      scopes: ['x y'],
      claims: { since: '2026-01-02', tags: [{ n: 1 }] },
    };
    const { store, calls, headers } = await issued(holder);
    const partner = apiKey({
      store,
      claims: z.object({ since: z.date(), tags: z.array(z.unknown()) }),
    });
    const seen = vi.fn();
    const api = apiOf({
      'GET /': {
        auth: [partner],
        args: { caller: principal(partner) },
        handler: ({ caller }) => seen(caller),
      },
    });
    const { result } = await ask(api.authorizer, kind, 'GET /', headers);
    expect((await behind(api.handler, kind, 'GET /', headers, result)).status).toBe(204);
    expect(seen.mock.lastCall[0]).toEqual({
      ...holder,
      scheme: 'apiKey',
      keyId: headers['x-api-key'].split('_')[1],
      id: 'acme',
      claims: { ...holder.claims, since: new Date('2026-01-02') },
    });
    expect(calls.map(({ name }) => name)).toEqual(['GetItem']);
  });

  test.each([
    ['was not deployed behind it', '', 'api1'],
    ['is called by another gateway', 'api1', 'api2'],
  ])('a handler that %s believes no context', async (_, trusted, apiId) => {
    trustGateway(trusted);
    const { store, keyId, headers } = await issued();
    const api = apiOf({ 'GET /': { auth: [apiKey({ store })] } });
    const { result } = await ask(api.authorizer, kind, 'GET /', headers);
    expect((await behind(api.handler, kind, 'GET /', headers, result, apiId)).status).toBe(200);
    await store.revoke(keyId);
    expect((await behind(api.handler, kind, 'GET /', headers, result, apiId)).status).toBe(401);
  });
});

test("a cached context does not get past a route's own schemes or policy, or serve another credential", async () => {
  trustGateway();
  const staff = bearerJwt({ issuer: ISSUER, audience: 'api', jwks });
  const other = bearerJwt({ issuer: ISSUER, audience: 'other', jwks });
  const api = apiOf({
    'GET /': { auth: [staff] },
    'GET /admin': { auth: [staff], allow: hasRole('admin') },
    'GET /other': { auth: [other] },
  });
  const headers = await sign();
  const { result } = await ask(api.authorizer, 'rest', 'GET /', headers);
  const call = (request, sent = headers) => behind(api.handler, 'rest', request, sent, result);
  expect((await call('GET /')).json.id).toBe('user-1');
  expect((await call('GET /admin')).status).toBe(403);
  expect((await call('GET /other')).status).toBe(401);
  expect((await call('GET /', {})).status).toBe(401);
  expect((await call('GET /', { authorization: 'Bearer junk' })).status).toBe(401);
  expect((await call('GET /', await sign({ sub: 'user-2' }))).json.id).toBe('user-2');
});

test.each([
  [
    'token',
    async () => [
      bearerJwt({ issuer: ISSUER, audience: 'api', jwks }),
      await sign({ exp: now() + 60 }),
    ],
  ],
  [
    'key',
    async () => {
      const { store, headers } = await issued({ expiresAt: new Date(Date.now() + 60_000) });
      return [apiKey({ store }), headers];
    },
  ],
  ...['idleSeconds', 'absoluteSeconds'].map((limit) => [
    `session with ${limit}`,
    async () => {
      const scheme = session({
        store: (await dynamo.open(dynamoSessions)).store,
        header: 'x-session',
        [limit]: 60,
      });
      return [scheme, { 'x-session': (await scheme.create({ id: 'clerk' })).token }];
    },
  ]),
])('a %s expires on time behind a cache', async (_, create) => {
  trustGateway();
  const [scheme, headers] = await create();
  const { result } = await ask(createAuthorizer({ auth: [scheme] }), 'rest', 'GET /', headers);
  skipSeconds(40);
  expect((await behind(plain(scheme), 'rest', 'GET /', headers, result)).status).toBe(200);
  skipSeconds(21);
  expect((await behind(plain(scheme), 'rest', 'GET /', headers, result)).json.code).toBe(
    'invalid_credentials',
  );
});

test("a cookie's context does not get past the cross-site check", async () => {
  trustGateway();
  const { store, calls } = await dynamo.open(dynamoSessions);
  const browser = session({ store, cookie: 'sid' });
  const cookie = `sid=${(await browser.create({ id: 'clerk' })).token}`;
  const { result } = await ask(createAuthorizer({ auth: [browser] }), 'http-v2', 'GET /', {
    cookie,
  });
  calls.length = 0;
  const post = (site) =>
    behind(plain(browser), 'http-v2', 'POST /', { cookie, 'sec-fetch-site': site }, result);
  expect((await post('same-origin')).status).toBe(200);
  expect((await post('cross-site')).json.code).toBe('cross_site_request');
  expect(calls).toEqual([]);
});

test('a scheme that refused before another accepted is not asked again either', async () => {
  trustGateway();
  const { store, calls } = await dynamo.open(dynamoSessions);
  const auth = ['first', 'second'].map((name) => session({ name, store, header: 'x-session' }));
  const headers = { 'x-session': (await auth[1].create({ id: 'clerk' })).token };
  const { result } = await ask(createAuthorizer({ auth }), 'rest', 'GET /', headers);
  calls.length = 0;
  expect((await behind(plain(...auth), 'rest', 'GET /', headers, result)).json.scheme).toBe(
    'second',
  );
  expect(calls).toEqual([]);
});

test('schemes of one name are not taken for each other', async () => {
  trustGateway();
  const [ours, theirs] = ['api', 'other'].map((audience) =>
    bearerJwt({ issuer: ISSUER, audience, jwks }),
  );
  const token = await sign();
  const alone = await ask(createAuthorizer({ auth: [ours] }), 'rest', 'GET /', token);
  expect((await behind(plain(theirs), 'rest', 'GET /', token, alone.result)).status).toBe(401);

  // These two are written alike, since a function's result is not known until it is called.
  const [a, b] = ['a-secret', 'b-secret'].map((secret) => apiKey({ keys: { acme: () => secret } }));
  const api = apiOf({ 'GET /a': { auth: [a] }, 'GET /b': { auth: [b] } });
  const key = { 'x-api-key': 'a-secret' };
  const { result } = await ask(api.authorizer, 'rest', 'GET /a', key);
  expect((await behind(api.handler, 'rest', 'GET /b', key, result)).status).toBe(401);
});

test('a fixed key is taken up only where the handler has that same key', async () => {
  trustGateway();
  const unreadable = () => Promise.reject(new Error('not granted'));
  const headers = { 'x-api-key': 'user-secret' };
  async function statusOf(ofAuthorizer, ofHandler) {
    const { result } = await ask(
      createAuthorizer({ auth: [apiKey({ keys: ofAuthorizer })] }),
      'rest',
      'GET /',
      headers,
    );
    return (await behind(plain(apiKey({ keys: ofHandler })), 'rest', 'GET /', headers, result))
      .status;
  }
  expect(await statusOf({ a: 'user-secret' }, { a: 'admin-secret' })).toBe(401);
  expect(await statusOf({ a: 'user-secret' }, { a: () => 'admin-secret' })).toBe(401);
  expect(await statusOf({ a: 'user-secret' }, { b: 'admin-secret' })).toBe(401);
  // As while a deployment that adds a key has reached only the handler.
  expect(await statusOf({ a: () => 'user-secret' }, { a: unreadable, b: unreadable })).toBe(200);
});

test('claims from a keys function arrive whole too', async () => {
  trustGateway();
  const claims = { since: new Date(0) };
  const partner = apiKey({ keys: () => ({ acme: { secret: 'acme-secret', claims } }) });
  const headers = { 'x-api-key': 'acme-secret' };
  const { result } = await ask(createAuthorizer({ auth: [partner] }), 'rest', 'GET /', headers);
  const handler = plain(partner).handler((event) => event.principal.claims.since.getTime());
  expect((await behind(handler, 'rest', 'GET /', headers, result)).json).toBe(0);
});

test("a fixed key's claims arrive whole, where JSON could not hold them, and its secret is not read", async () => {
  trustGateway();
  const claims = { since: new Date(0), limits: new Map([['a', 1n]]) };
  const withSecret = (secret) => apiKey({ keys: { acme: { secret, claims } } });
  const headers = { 'x-api-key': 'acme-secret' };
  const { result } = await ask(
    createAuthorizer({ auth: [withSecret(() => 'acme-secret')] }),
    'rest',
    'GET /',
    headers,
  );
  const seen = vi.fn();
  const handler = plain(withSecret(() => Promise.reject(new Error('not granted')))).handler(
    (event) => seen(event.principal),
  );
  await behind(handler, 'rest', 'GET /', headers, result);
  expect(seen.mock.lastCall[0].claims).toEqual(claims);
});

test.each([
  [undefined],
  ['not JSON'],
  ['null'],
  [JSON.stringify({ version: 2, entries: [] })],
  [JSON.stringify({ version: 1, entries: [null] })],
])('with the context %s the handler does the whole job', async (gatebind) => {
  trustGateway();
  const handler = plain(apiKey({ keys: { acme: 'acme-secret' } }));
  const call = (key) =>
    behind(handler, 'rest', 'GET /', { 'x-api-key': key }, { context: { gatebind } });
  expect([(await call('acme-secret')).status, (await call('wrong')).status]).toEqual([200, 401]);
});
