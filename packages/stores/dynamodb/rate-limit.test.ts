import middy from '@middy/core';
import {
  apiKey,
  auditTo,
  authenticate,
  createApi,
  group,
  hasRole,
  http,
  memorySessions,
  query,
  route,
  session,
} from 'gatebind';
import { dynamoApiKeys, dynamoRateLimit } from 'gatebind/dynamodb';
import { bearerJwt, hmacJwt } from 'gatebind/jwt';
import { loginRoute, logoutRoute, oidcRoutes, refreshRoute, sessionRoutes } from 'gatebind/login';
import { beforeEach, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { ask, behind, KINDS, trustGateway } from '../../../test/support/authorizer.ts';
import { clientOf, serve } from '../../../test/support/client.ts';
import { skipSeconds } from '../../../test/support/clock.ts';
import { startDynamoDb } from '../../../test/support/dynamodb.ts';
import { ISSUER, signer } from '../../../test/support/tokens.ts';

const { open } = await startDynamoDb();

// The clock stops 20 seconds into an hour, so that no window ends by itself during a test.
beforeEach(() => {
  vi.setSystemTime(Math.ceil(Date.now() / 3_600_000) * 3_600_000 + 20_000);
  return () => vi.useRealTimers();
});

const partner = apiKey({
  keys: { ann: { secret: 'key-of-ann', roles: ['admin'] }, bob: 'key-of-bob' },
});
const [ann, bob] = ['ann', 'bob'].map((id) => ({ headers: { 'x-api-key': `key-of-${id}` } }));
const handler = () => 'ok';

/** A new table. Each `limit()` is a new value, as another instance of the function would make. */
async function newTable() {
  let client: unknown;
  const table = await open((given) => {
    client = given.client;
    return dynamoRateLimit({ ...given, limit: 1, windowSeconds: 60 });
  });
  const limit = (options) =>
    dynamoRateLimit({
      table: table.TableName,
      client,
      timeoutMs: 30_000,
      windowSeconds: 60,
      ...options,
    });
  const instance = (options, definition, api) =>
    serve(
      [route('GET /', { auth: [partner], rateLimit: limit(options), handler, ...definition })],
      api,
    );
  return { ...table, limit, instance };
}

async function inTurn(call, ...requests) {
  const statuses = [];
  for (const one of requests) {
    statuses.push((await (typeof one === 'string' ? call(one, ann) : call('GET /', one))).status);
  }
  return statuses;
}

const quota = ({ headers }) =>
  ['ratelimit-policy', 'ratelimit', 'retry-after'].map((one) => headers.get(one));

test('a caller over the limit gets a 429 until the window ends, and each response says what remains', async () => {
  const { call } = (await newTable()).instance({ limit: 2 });
  const policy = '"2-per-60s";q=2;w=60';
  expect(quota(await call('GET /', ann))).toEqual([policy, '"2-per-60s";r=1;t=40', null]);
  expect(quota(await call('HEAD /', ann))).toEqual([policy, '"2-per-60s";r=0;t=40', null]);
  const refused = await call('GET /', ann);
  expect(refused.json).toMatchObject({ status: 429, code: 'rate_limited' });
  expect(quota(refused)).toEqual([policy, '"2-per-60s";r=0;t=40', '40']);
  expect(await inTurn(call, bob)).toEqual([200]);
  skipSeconds(39.5);
  expect((await call('GET /', ann)).headers.get('retry-after')).toBe('1');
  skipSeconds(0.5);
  expect(await inTurn(call, ann, ann, ann)).toEqual([200, 200, 429]);
});

test('an admitted request costs one write, and a caller over the limit one write for each other instance', async () => {
  const { instance, calls, items } = await newTable();
  expect(await inTurn(instance({ limit: 2 }).call, ann, ann, ann, ann)).toEqual([
    200, 200, 429, 429,
  ]);
  expect(calls.splice(0).map(({ name }) => name)).toEqual(['UpdateItem', 'UpdateItem']);
  expect(await inTurn(instance({ limit: 2 }).call, ann, ann, ann)).toEqual([429, 429, 429]);
  expect(calls).toHaveLength(1);
  const end = Date.now() / 1000 + 40;
  // A change to this hash would reset every count at a deployment.
  const pk = `2-per-60s#fcaea86b2390972bc1f129ca19b056bc7cea780ce470b55417b2764065b9ec84#60#${end}`;
  expect(await items()).toEqual([{ pk, requests: 2, version: 1, ttl: end + 300 }]);
});

test('of 60 requests at once, on 12 instances and in a new window, exactly the limit are admitted', async () => {
  const { instance, items } = await newTable();
  const instances = Array.from({ length: 12 }, () => instance({ limit: 25 }));
  const all = await Promise.all(
    instances.flatMap(({ call }) => Array.from({ length: 5 }, () => call('GET /', ann))),
  );
  const remaining = all
    .filter(({ status }) => status === 200)
    .map(({ headers }) => Number(/r=(\d+)/.exec(headers.get('ratelimit'))[1]));
  expect(remaining.sort((a, b) => a - b)).toEqual([...Array(25).keys()]);
  expect(all.filter(({ status }) => status === 429)).toHaveLength(35);
  expect(await items()).toMatchObject([{ requests: 25 }]);
});

test('a change of plan applies at once, to the requests already counted', async () => {
  let plan = 1;
  const { instance, calls } = await newTable();
  const { call } = instance({ limit: async ({ id }) => (id === 'ann' ? plan : 0) });
  expect(await inTurn(call, ann, ann)).toEqual([200, 429]);
  plan = 4;
  expect(await inTurn(call, ann, ann)).toEqual([200, 200]);
  plan = 2;
  expect(await inTurn(call, ann)).toEqual([429]);
  calls.length = 0;
  plan = Infinity;
  const free = await call('GET /', ann);
  expect([free.status, quota(free)]).toEqual([200, [null, null, null]]);
  expect([await inTurn(call, bob), calls]).toEqual([[429], []]);
});

test.each([
  ...[undefined, null, '5', -1, 1.5, Number.NaN, 1e15].map((value) => ['limit', value]),
  ...[undefined, '', 7, {}].map((value) => ['by', value]),
])('a %s function that gives %j is a 500, even with failOpen', async (option, value) => {
  const { call, logs } = (await newTable()).instance({
    limit: 5,
    failOpen: true,
    [option]: () => value,
  });
  expect(await inTurn(call, ann)).toEqual([500]);
  expect(logs[0].reason).toMatch(new RegExp(`dynamoRateLimit\\(\\):.* ${option} .*must`));
});

test.each([
  [{ limit: undefined }, 'limit must be'],
  [{ limit: '10' }, 'limit must be'],
  [{ windowSeconds: 0.5 }, 'windowSeconds must be'],
  [{ windowSeconds: undefined }, 'windowSeconds must be'],
  [{ by: 'ip' }, 'by must be'],
  [{ name: 'a"\r\nb' }, 'name must be'],
  [{ failOpen: 'false' }, 'failOpen must be'],
  [{ trustedProxies: ['0.0.0.0/0'] }, 'trustedProxies'],
  [{ window: 60 }, 'no option "window"'],
])('the options %j are refused at start-up', (options, message) => {
  expect(() => dynamoRateLimit({ limit: 1, windowSeconds: 60, ...options })).toThrow(message);
});

test('a route refuses a rateLimit that is not one, and a limit in use', () => {
  const to = (options) => () => route('GET /', { auth: 'public', handler, ...options });
  const options = { limit: 1, windowSeconds: 60 };
  for (const rateLimit of [options, null, false, dynamoRateLimit])
    expect(to({ rateLimit })).toThrow('rateLimit must be');
  expect(to({ use: [dynamoRateLimit(options)] })).toThrow('use cannot hold gatebind-rate-limit');
});

test("a partner's two keys are counted apart by key, and together by principal", async () => {
  const { store } = await open(dynamoApiKeys);
  const issued = [await store.issue({ id: 'acme' }), await store.issue({ id: 'acme' })];
  const [first, second] = issued.map(({ key }) => ({ headers: { 'x-api-key': key } }));
  const { instance } = await newTable();
  const auth = [apiKey({ store })];
  expect(
    await inTurn(instance({ limit: 1, by: 'apiKey' }, { auth }).call, first, second, first),
  ).toEqual([200, 200, 429]);
  expect(await inTurn(instance({ limit: 1 }, { auth }).call, first, second)).toEqual([200, 429]);
});

test('one id is counted apart under two schemes, even if they have one name', async () => {
  const { jwks, sign } = await signer();
  const other = 'https://other.invalid';
  const auth = [ISSUER, other].map((issuer) => bearerJwt({ issuer, audience: null, jwks }));
  const { call } = (await newTable()).instance(
    { limit: 1, by: 'apiKey' },
    { auth: [...auth, partner] },
  );
  const [own, foreign] = [
    { headers: await sign({ sub: 'ann' }) },
    { headers: await sign({ sub: 'ann', iss: other }) },
  ];
  expect(await inTurn(call, own, foreign, ann, own, foreign)).toEqual([200, 200, 200, 429, 429]);
});

test('a caller with no principal is counted by address, and IPv6 by /64', async () => {
  const { instance } = await newTable();
  const { call } = instance(
    { limit: 1, trustedProxies: ['10.0.0.0/8'] },
    { auth: [partner, 'anonymous'] },
  );
  const via = (ip, client) => ({ ip, headers: { 'x-forwarded-for': client } });
  const ip = '203.0.113.1';
  expect(
    await inTurn(
      call,
      { ip },
      { ip, ...ann },
      via(ip, '203.0.113.2'),
      via('10.0.0.1', ip),
      via('10.0.0.1', '203.0.113.2'),
    ),
  ).toEqual([200, 200, 429, 429, 200]);
  const sixes = ['2001:db8::1', '2001:db8::ffff:2', '2001:db8:0:1::1'].map((one) => ({ ip: one }));
  expect(await inTurn(call, ...sixes)).toEqual([200, 429, 200]);
  expect(await inTurn(instance({ limit: 1, by: 'address' }).call, ann, bob)).toEqual([200, 429]);
});

test("a function's text is counted whatever its size, and is not stored", async () => {
  const { instance, items } = await newTable();
  const { call } = instance({
    limit: 1,
    by: (_, { request }) => request.query.all('team').join().repeat(1000),
  });
  expect(await inTurn(call, 'GET /?team=secret', 'GET /?team=other', 'GET /?team=secret')).toEqual([
    200, 200, 429,
  ]);
  for (const { pk } of await items())
    expect(pk).toMatch(/^1-per-60s-by-function#[\da-f]{64}#60#\d+$/);
});

test('two limits count apart in every instance, unless they are given one name', async () => {
  const { limit } = await newTable();
  const named = { name: 'export' };
  const plans = [{ limit: () => 1 }, { limit: () => 2 }];
  const all = [{}, {}, named, named, { by: 'apiKey' }, { windowSeconds: 30 }, ...plans];
  const routesOf = (list) =>
    list.map((options, index) =>
      route(`GET /${index}`, {
        auth: [partner],
        rateLimit: limit({ limit: 1, ...options }),
        handler,
      }),
    );
  const lines = all.map((_, index) => `GET /${index}`);
  expect(await inTurn(serve(routesOf(all)).call, ...lines)).toEqual([
    200, 200, 200, 429, 200, 200, 200, 200,
  ]);
  expect(await inTurn(serve(routesOf(all).reverse()).call, ...lines)).toEqual([
    429, 429, 429, 429, 429, 429, 429, 200,
  ]);
  const both = { auth: [partner], rateLimit: plans.map(limit), handler };
  expect(await inTurn(serve([route('GET /', both)]).call, 'GET /', 'GET /')).toEqual([200, 429]);
  expect(() => serve(routesOf([{ name: 'a' }, { name: 'a', limit: 2 }]))).toThrow(
    'Give each its own name',
  );
});

test("a route has its group's limit and its own, and the same limit twice counts once", async () => {
  const { limit, calls } = await newTable();
  const hourly = limit({ name: 'all', limit: 3, windowSeconds: 3600 });
  const api = group('/', { auth: [partner], rateLimit: hourly });
  const { call } = serve([
    api.route('GET /export', { rateLimit: limit({ name: 'export', limit: 1 }), handler }),
    api
      .group('/a', { rateLimit: [hourly, limit({ name: 'all', limit: 3, windowSeconds: 3600 })] })
      .route('GET /', { handler }),
  ]);
  expect(quota(await call('GET /export', ann))).toEqual([
    '"all";q=3;w=3600, "export";q=1;w=60',
    '"all";r=2;t=3580, "export";r=0;t=40',
    null,
  ]);
  expect([await inTurn(call, 'GET /export', 'GET /export'), calls.length]).toEqual([[429, 429], 2]);
  expect(await inTurn(call, 'GET /a', 'GET /a', 'GET /a')).toEqual([200, 200, 429]);
  expect((await call('GET /export', ann)).headers.get('retry-after')).toBe('3580');
});

test('a refusal by auth or allow is not counted, and any later failure is', async () => {
  const { instance, calls } = await newTable();
  const before = vi.fn();
  const { call } = instance(
    { limit: 3 },
    {
      allow: hasRole('admin'),
      use: [{ before }],
      args: { n: query(z.int()) },
      check: ({ n }) => n > 0,
      handler: () => Promise.reject(new Error('broken')),
    },
  );
  expect([await inTurn(call, {}, bob), calls]).toEqual([[401, 403], []]);
  const seen = [];
  for (const n of ['x', 0, 1, 'x']) {
    const { status, headers } = await call(`GET /?n=${n}`, ann);
    seen.push(`${status} ${headers.get('ratelimit').split(';')[1]}`);
  }
  expect(seen).toEqual(['400 r=2', '403 r=1', '500 r=0', '429 r=0']);
  expect(before).toHaveBeenCalledTimes(3);
});

const origin = 'https://app.example.com';
const preflight = { headers: { origin, 'access-control-request-method': 'GET' } };

test('a page on another origin can read the headers, and its preflight is not counted', async () => {
  const { instance, limit } = await newTable();
  const { call } = instance({ limit: 1 }, { auth: 'public' }, { cors: { origins: [origin] } });
  expect((await call('OPTIONS /', preflight)).status).toBe(204);
  expect(await inTurn(call, {})).toEqual([200]);
  const { status, headers } = await call('GET /', { headers: { origin } });
  expect([status, headers.get('access-control-expose-headers')]).toEqual([
    429,
    expect.stringContaining('retry-after, ratelimit, ratelimit-policy'),
  ]);
  const closed = (key) =>
    serve([route(key, { auth: 'public', rateLimit: limit({ limit: 0 }), handler })]).call(
      'OPTIONS /',
      preflight,
    );
  expect([(await closed('OPTIONS /')).status, (await closed('ANY /')).status]).toEqual([200, 429]);
});

test.each(KINDS)(
  'a cached verdict of a %s authorizer keeps the keyId, and does not bypass the limit',
  async (kind) => {
    const keys = await open(dynamoApiKeys);
    const { key, keyId } = await keys.store.issue({ id: 'acme' });
    const rateLimit = (await newTable()).limit({ limit: 1, by: 'apiKey' });
    const api = createApi({
      routes: [
        route('GET /a', {
          auth: [apiKey({ store: keys.store })],
          rateLimit,
          handler: (_, { principal }) => principal,
        }),
      ],
    });
    const headers = { 'x-api-key': key };
    const { result } = await ask(api.authorizer, kind, 'GET /a', headers);
    trustGateway();
    keys.calls.length = 0;
    const call = (verdict) => behind(api.handler, kind, 'GET /a', headers, verdict);
    expect((await call(result)).json).toMatchObject({ id: 'acme', keyId });
    expect([(await call(result)).status, keys.calls]).toEqual([429, []]);
    // An earlier release's verdict has no keyId. The handler may have no access to the keys' table.
    const released = {
      context: { gatebind: result.context.gatebind.replace(`,"keyId":"${keyId}"`, '') },
    };
    expect([(await call(released)).json.keyId, keys.calls]).toEqual(['acme', []]);
  },
);

test("the keyId is the principal's id for a fixed key, and where a store gives no id of its own", async () => {
  const keyIdBy = async (scheme) =>
    (
      await serve([
        route('GET /', { auth: [scheme], handler: (_, { principal }) => principal }),
      ]).call('GET /', ann)
    ).json.keyId;
  const own = (keyId) =>
    apiKey({
      store: { find: async () => ({ id: 'acme', roles: [], scopes: [], claims: {}, keyId }) },
    });
  const schemes = [partner, own('k1'), own(undefined), own('key-of-ann')];
  expect(await Promise.all(schemes.map(keyIdBy))).toEqual(['ann', 'k1', 'acme', 'acme']);
});

test.each(['route', 'plain Middy'])(
  'in a %s, a 429 is the only audit event of its request',
  async (way) => {
    const events = [];
    const audit = auditTo(({ outcome, principal, code }) =>
      events.push([outcome, principal, code]),
    );
    const { instance, limit } = await newTable();
    const twice = limit({ limit: 1 });
    const call =
      way === 'route'
        ? instance({ limit: 1 }, {}, { audit }).call
        : clientOf(
            middy()
              .use(http({ audit }))
              .use(authenticate(partner))
              .use(twice)
              .use(twice)
              .handler(handler),
          );
    expect(await inTurn(call, ann, ann, bob)).toEqual([200, 429, 200]);
    expect(events).toEqual([
      ['allowed', 'ann', undefined],
      ['refused', 'ann', 'rate_limited'],
      ['allowed', 'bob', undefined],
    ]);
  },
);

test.each(['rest', 'http-v2', 'alb-multi'])(
  'a public Middy handler is limited by address, from %s',
  async (source) => {
    const events = [];
    const { limit } = await newTable();
    const audit = auditTo(({ code }) => events.push(code));
    const call = clientOf(
      middy()
        .use(http({ audit }))
        .use(limit({ limit: 1 }))
        .handler(handler),
      source,
    );
    const from = (ip) => ({ ip, headers: { 'x-forwarded-for': ip } });
    expect(await inTurn(call, from('203.0.113.1'), from('203.0.113.2'))).toEqual([200, 200]);
    expect(quota(await call('GET /', from('203.0.113.1')))[2]).toBe('40');
    expect([(await call('OPTIONS /', { ...preflight, ip: '203.0.113.1' })).status, events]).toEqual(
      [200, ['rate_limited']],
    );
  },
);

test('the ready-made routes take a limit', async () => {
  const scheme = session({ store: memorySessions(), header: 'authorization' });
  const rateLimit = (await newTable()).limit({ limit: 0 });
  const { call } = serve([
    loginRoute('POST /login', { scheme, verify: () => undefined, throttle: false, rateLimit }),
    logoutRoute('POST /logout', { scheme, rateLimit }),
    ...sessionRoutes('/sessions', { scheme, rateLimit }),
    refreshRoute('POST /token', {
      scheme: hmacJwt({
        secret: 's'.repeat(32),
        issuer: 'a',
        audience: 'a',
        session: scheme,
        refresh: true,
      }),
      rateLimit,
    }),
    ...oidcRoutes('/auth', {
      issuer: ISSUER,
      clientId: 'web',
      redirectUri: 'https://app.invalid/auth/callback',
      scheme: session({ store: memorySessions() }),
      verify() {},
      rateLimit,
    }),
  ]);
  const headers = { authorization: `Bearer ${(await scheme.create({ id: 'ann' })).token}` };
  for (const request of [
    'POST /login',
    'POST /logout',
    'GET /sessions',
    'POST /token',
    'GET /auth/login',
    'GET /auth/callback',
  ])
    expect((await call(request, { headers })).status).toBe(429);
});
