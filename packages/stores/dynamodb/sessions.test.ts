import { apiKey, route, session, sessionAttribute } from 'gatebind';
import { dynamoSessions } from 'gatebind/dynamodb';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { guarded, serve } from '../../../test/support/client.ts';
import { skipSeconds } from '../../../test/support/clock.ts';
import { startDynamoDb } from '../../../test/support/dynamodb.ts';
import { SOURCES } from '../../../test/support/events.ts';

const { open } = await startDynamoDb();
const user = { id: 'user-1', roles: ['billing'] };

async function setUp(options = {}, source = undefined) {
  const table = await open(dynamoSessions);
  const browser = session({ store: table.store, cookie: 'sid', ...options });
  const { call } = guarded([browser], { source });
  const send = (token, headers, method) => call({ cookie: `sid=${token}`, ...headers }, method);
  const statusOf = async (token) => (await send(token)).status;
  return { table, browser, send, statusOf };
}

test.each(SOURCES)('%s: a session names its caller, with typed data', async (source) => {
  const { browser, send } = await setUp(
    { data: z.object({ org: z.string(), since: z.date() }) },
    source,
  );
  const { token } = await browser.create({ ...user, data: { org: 'acme', since: new Date(0) } });
  expect((await send(token)).json).toEqual({
    ...user,
    scheme: 'session',
    scopes: [],
    claims: { org: 'acme', since: '1970-01-01T00:00:00.000Z' },
  });
  expect((await send('abc')).json).toMatchObject({ status: 401, code: 'missing_credentials' });
});

test('stores a hash, never the token, and gives every item a version and a TTL in seconds', async () => {
  const { table, browser, statusOf } = await setUp();
  const { token, expiresAt, cookies } = await browser.create(user);
  const items = await table.items();
  expect(cookies).toEqual([`sid=${token}; Path=/; Max-Age=43200; HttpOnly; Secure; SameSite=Lax`]);
  expect(JSON.stringify(items)).not.toContain(token);
  expect(items).toMatchObject(Array(2).fill({ version: 1, ttl: Math.ceil(expiresAt / 1000) }));
  expect(await statusOf(items.find((item) => item.sk !== 'session').sk)).toBe(401);
});

test.each(SOURCES)('%s: a session attribute is what update() last stored', async (source) => {
  const { browser } = await setUp({
    data: z.object({ basket: z.array(z.string()).optional(), at: z.date().optional() }),
  });
  const partner = apiKey({
    keys: { acme: { secret: 'acme-secret', claims: { basket: ['claim'] } } },
  });
  const read = (path, schema) =>
    route(`GET ${path}`, {
      auth: [browser, partner, 'anonymous'],
      args: {
        basket: sessionAttribute('basket', schema),
        at: sessionAttribute('at', z.date().optional()),
      },
      handler: (args) => args,
    });
  const Basket = z.array(z.string());
  const { call } = serve([read('/', Basket.default([])), read('/checkout', Basket)], { source });
  const { token } = await browser.create(user);
  const headers = { cookie: `sid=${token}` };
  expect((await call('GET /checkout', { headers })).json).toMatchObject({
    status: 400,
    code: 'invalid_session',
  });
  expect((await call('GET /checkout')).status).toBe(401);
  expect(await browser.update(token, { basket: ['mug'], at: new Date(0) })).toBe(true);
  expect((await call('GET /checkout', { headers })).json).toEqual({
    basket: ['mug'],
    at: '1970-01-01T00:00:00.000Z',
  });
  expect((await call('GET /', { headers: { 'x-api-key': 'acme-secret' } })).json).toEqual({
    basket: [],
  });
  expect((await call('GET /')).json).toEqual({ basket: [] });
});

test("update() changes only the data, checks it, and neither revives a session nor touches another scheme's", async () => {
  const { table, browser } = await setUp({ data: z.object({ org: z.string() }) });
  const { token } = await browser.create({ ...user, data: { org: 'acme' } });
  const before = await table.items();
  await expect(browser.update(token, { org: 7 })).rejects.toThrow('org: ');
  expect(await session({ name: 'other', store: table.store }).update(token, {})).toBe(false);
  expect(await table.items()).toEqual(before);
  await browser.update(token, { org: 'globex' });
  expect(await table.items()).toEqual(
    before.map((item) => (item.data ? { ...item, data: '{"org":"globex"}' } : item)),
  );
  await browser.revoke(token);
  expect([await browser.update(token, { org: 'acme' }), await table.items()]).toEqual([false, []]);
});

test('stores nothing when the data does not fit', async () => {
  const { table, browser } = await setUp({ data: z.object({ org: z.string() }) });
  await expect(browser.create(user)).rejects.toThrow('org: Required');
  expect(await table.items()).toEqual([]);
});

test('costs one consistent read, and one write in each touch interval', async () => {
  const { table, browser, statusOf } = await setUp();
  const { token } = await browser.create(user);
  table.calls.length = 0;
  skipSeconds(61);
  await statusOf(token);
  await statusOf(token);
  const read = { name: 'GetItem', input: { ConsistentRead: true } };
  expect(table.calls).toMatchObject([read, { name: 'UpdateItem' }, read]);
});

test('use keeps a session alive, but not past its absolute end', async () => {
  const { browser, statusOf } = await setUp({ idleSeconds: 100, absoluteSeconds: 250 });
  const { token } = await browser.create(user);
  const statuses = [];
  for (let i = 0; i < 3; i++) {
    skipSeconds(90);
    statuses.push(await statusOf(token));
  }
  expect(statuses).toEqual([200, 200, 401]);
});

test.each([{ idleSeconds: 100 }, { absoluteSeconds: 100 }])(
  'one that is still in the table 60 s past %j is refused, not renewed',
  async (options) => {
    const { table, browser, statusOf } = await setUp(options);
    const { token } = await browser.create(user);
    const before = await table.items();
    skipSeconds(160);
    expect(await statusOf(token)).toBe(401);
    expect(await table.items()).toEqual(before);
  },
);

test('a revoked session is refused on the next request, and leaves nothing behind', async () => {
  const { table, browser, statusOf } = await setUp();
  const { token } = await browser.create(user);
  expect(await statusOf(token)).toBe(200);
  expect((await browser.revoke(token)).cookies[0]).toMatch(/^sid=; Path=\/; Max-Age=0;/);
  expect([await statusOf(token), await table.items()]).toEqual([401, []]);
});

test('a touch that lands just after a revoke does not revive the session', async () => {
  const { table, browser, statusOf } = await setUp();
  const { token } = await browser.create(user);
  table.before = ({ name }) => name === 'UpdateItem' && browser.revoke(token);
  skipSeconds(61);
  await statusOf(token);
  expect([await statusOf(token), await table.items()]).toEqual([401, []]);
});

test("revokeAll ends many sessions, one made the instant before too, and nobody else's", async () => {
  const { table, browser, statusOf } = await setUp();
  const other = await browser.create({ id: 'user-10' });
  const own = await Promise.all(Array.from({ length: 60 }, () => browser.create(user)));
  await browser.revokeAll(user.id);
  expect(table.calls.find(({ name }) => name === 'Query').input.ConsistentRead).toBe(true);
  expect(new Set(await Promise.all(own.map(({ token }) => statusOf(token))))).toEqual(
    new Set([401]),
  );
  expect([await statusOf(other.token), (await table.items()).length]).toEqual([200, 2]);
});

test('a session whose creation overlapped one revokeAll is caught by the next', async () => {
  const { table, browser, statusOf } = await setUp();
  table.before = ({ name }) => name === 'PutItem' && browser.revokeAll(user.id);
  const { token } = await browser.create(user);
  await browser.revokeAll(user.id);
  expect(await statusOf(token)).toBe(401);
});

test('a scheme refuses the sessions of another that shares its table', async () => {
  const { table, statusOf } = await setUp({ name: 'admin' });
  const { token } = await session({ store: table.store, name: 'customer' }).create(user);
  expect(await statusOf(token)).toBe(401);
});

test('a stale cookie counts as absent, but a stale header is wrong', async () => {
  const { table, browser } = await setUp();
  const mobile = session({ store: table.store, header: 'x-session' });
  const { call } = guarded([browser, mobile, apiKey({ keys: { acme: 'acme-secret' } })]);
  const { token, cookies } = await mobile.create(user);
  const key = { 'x-api-key': 'acme-secret' };
  expect(cookies).toEqual([]);
  expect((await call({ 'x-session': token }, 'POST')).json.id).toBe('user-1');
  expect((await call({ ...key, cookie: 'sid=stale' })).json.id).toBe('acme');
  expect((await call({ ...key, cookie: `sid=${token}` }, 'POST')).json.id).toBe('acme');
  expect((await call({ ...key, 'x-session': 'stale' })).status).toBe(401);
  expect((await call({ 'x-api-key': 'wrong', cookie: `sid=${token}` })).status).toBe(401);
  expect((await call({ cookie: `sid=${token}; sid=planted` })).status).toBe(401);
});

describe.each(SOURCES)('%s: CSRF', async (source) => {
  const { browser, send } = await setUp({ trustedOrigins: ['https://app.test'] }, source);
  const { token } = await browser.create(user);

  test.each([
    [200, 'GET', 'cross-site', 'https://evil.test'],
    [200, 'POST', 'same-origin', []],
    [200, 'POST', 'none', []],
    [200, 'POST', 'cross-site', 'https://app.test'],
    [200, 'POST', [], 'https://api.test'],
    [403, 'POST', 'cross-site', 'https://evil.test'],
    [403, 'PUT', 'same-site', 'https://blog.api.test'],
    [403, 'PATCH', 'cross-site', 'https://api.test'],
    [403, 'POST', [], 'https://app.test.evil.test'],
    [403, 'POST', [], 'http://api.test'],
    [403, 'POST', [], 'null'],
    [403, 'DELETE', [], []],
  ])('%i for %s with Sec-Fetch-Site %j and Origin %j', async (status, method, site, origin) => {
    const response = await send(
      token,
      { Host: 'api.test', 'Sec-Fetch-Site': site, Origin: origin },
      method,
    );
    expect([response.status, response.json.code]).toEqual([
      status,
      status === 403 ? 'cross_site_request' : undefined,
    ]);
  });
});

test.each([
  [{ store: undefined }, 'needs a store'],
  [{ cookie: 'a', header: 'b' }, 'not both'],
  [{ cookie: 'a; Domain=x' }, "a cookie's name"],
  [{ idleSeconds: 0 }, 'positive'],
  [{ idleSeconds: 60, refreshSeconds: 60 }, 'less than idleSeconds'],
  [{ trustedOrigins: ['https://app.test/'] }, 'not an origin'],
  [{ trustedOrigins: ['null'] }, 'not an origin'],
])('%j throws at start-up', (options, message) => {
  expect(() => session({ store: dynamoSessions(), ...options })).toThrow(message);
});
