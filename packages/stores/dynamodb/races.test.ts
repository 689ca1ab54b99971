import { setTimeout } from 'node:timers/promises';
import * as fc from 'fast-check';
import { session } from 'gatebind';
import { dynamoSessions, dynamoThrottle } from 'gatebind/dynamodb';
import { loginRoute } from 'gatebind/login';
import { describe, expect, test, vi } from 'vitest';
import { times } from '../../../test/faults/entrances.ts';
import { proxyTo } from '../../../test/faults/proxy.ts';
import { guarded, serve } from '../../../test/support/client.ts';
import { skipSeconds } from '../../../test/support/clock.ts';
import { clientAt, startDynamoDb } from '../../../test/support/dynamodb.ts';

const { open, endpoint } = await startDynamoDb();
const ann = { id: 'ann' };
const isPointer = ({ name, input }) => name === 'PutItem' && input.Item.pk.S.startsWith('owner#');

/** Each use is by a new instance, which shares only the tables with the others, as on Lambda. */
async function setUp(options) {
  const [proxy, table] = [await proxyTo(endpoint), await open(dynamoSessions)];
  const client = clientAt(proxy.url);
  const via = ({ TableName }) => ({ table: TableName, client, timeoutMs: 30_000 });
  const scheme = () => session({ store: dynamoSessions(via(table)), header: 'sid', ...options });
  const use = async ({ token }) => (await guarded([scheme()]).call({ sid: token })).status;
  const working = async (all) => (await Promise.all(all.map(use))).filter((one) => one === 200);
  return { proxy, table, via, scheme, use, working };
}

/** Delays each request and answer by amounts that the round's seed fixes. */
function shuffle(proxy, seed) {
  const delays = fc.sample(fc.nat(8), { seed, numRuns: 97, unbiased: true });
  let next = 0;
  proxy.delay = () => setTimeout(delays[next++ % delays.length]);
}

describe.each([
  ['revoke', (scheme, token) => scheme.revoke(token)],
  ['revokeOne', (scheme, token) => scheme.revokeOne('ann', scheme.idOf(token))],
  ['revokeAll', (scheme) => scheme.revokeAll('ann')],
])('a touch against %s', (_, revoke) => {
  test.each([
    ['before its read', 'GetItem', 'request', 401],
    ['between its read and its write', 'UpdateItem', 'request', 200],
    ['after its write', 'UpdateItem', 'response', 200],
  ])('that lands %s leaves nothing', async (_, name, stage, status) => {
    const { proxy, table, scheme, use } = await setUp();
    const made = await scheme().create(ann);
    skipSeconds(61);
    const held = proxy.hold(name, { stage });
    const request = use(made);
    await held.reached;
    await revoke(scheme(), made.token);
    held.release();
    expect([await request, await use(made), await table.items()]).toEqual([status, 401, []]);
  });

  test('that has deleted the session and not yet its pointer leaves nothing', async () => {
    const { proxy, table, scheme, use } = await setUp();
    const made = await scheme().create(ann);
    skipSeconds(61);
    const [write, removal] = [
      proxy.hold('UpdateItem'),
      proxy.hold('DeleteItem', { stage: 'response' }),
    ];
    const request = use(made);
    await write.reached;
    const revoked = revoke(scheme(), made.token);
    await removal.reached;
    write.release();
    expect([await request, await use(made)]).toEqual([200, 401]);
    removal.release();
    await revoked;
    expect(await table.items()).toEqual([]);
  });

  test('leaves nothing in any order, with an update among them', async () => {
    const { proxy, table, scheme, use } = await setUp();
    for (let seed = 1; seed <= 8; seed++) {
      const made = await scheme().create(ann);
      skipSeconds(61);
      shuffle(proxy, seed);
      const [statuses, afterwards] = await Promise.all([
        times(3, () => use(made)),
        revoke(scheme(), made.token).then(() => use(made)),
        scheme().update(made.token, { seed }),
      ]);
      proxy.delay = undefined;
      expect([200, 401], `seed ${seed}`).toEqual(expect.arrayContaining(statuses));
      expect([afterwards, await table.items()], `seed ${seed}`).toEqual([401, []]);
    }
  });
});

test('a touch that lands late does not move the time back', async () => {
  const { proxy, scheme, use } = await setUp();
  const made = await scheme().create(ann);
  skipSeconds(61);
  const write = proxy.hold('UpdateItem');
  const slow = use(made);
  await write.reached;
  skipSeconds(5);
  await use(made);
  write.release();
  expect([await slow, await scheme().list('ann')]).toMatchObject([
    200,
    [{ lastUsedAt: new Date() }],
  ]);
});

test('a login during revokeAll can still be revoked', async () => {
  const { proxy, table, scheme, working } = await setUp();
  const old = await scheme().create(ann);
  const pointer = proxy.hold(isPointer);
  const login = scheme().create(ann);
  await pointer.reached;
  await scheme().revokeAll('ann');
  pointer.release();
  const made = await login;
  expect([await working([old]), await working([made])]).toEqual([[], [200]]);
  await scheme().revokeAll('ann');
  expect(await table.items()).toEqual([]);
});

describe.each([1, 3])('with maxSessions: %i', (maxSessions) => {
  test.each([
    ['none has seen another', isPointer, 'request'],
    ['all see each other', isPointer, 'response'],
  ])('that many logins are left when %s', async (_, matching, stage) => {
    const { proxy, table, scheme, working } = await setUp({ maxSessions });
    // In one millisecond, so that only the tie-break orders them.
    skipSeconds(0);
    const held = proxy.hold(matching, { stage, count: 5 });
    const logins = times(5, () => scheme().create(ann));
    await held.reached;
    held.release();
    expect(await working(await logins)).toHaveLength(maxSessions);
    expect(await table.items()).toHaveLength(2 * maxSessions);
  });

  test('that many are left in any order', async () => {
    const { proxy, table, scheme, working } = await setUp({ maxSessions });
    for (let seed = 1; seed <= 5; seed++) {
      shuffle(proxy, seed);
      const logins = await times(4, () => scheme().create(ann));
      proxy.delay = undefined;
      expect(await working(logins), `seed ${seed}`).toHaveLength(maxSessions);
      expect(await table.items(), `seed ${seed}`).toHaveLength(2 * maxSessions);
    }
  });
});

test('a touch at the end of the idle time does not bring a session back past maxSessions', async () => {
  const { proxy, scheme, use } = await setUp({ maxSessions: 1 });
  const old = await scheme().create(ann);
  skipSeconds(1799);
  const write = proxy.hold('UpdateItem');
  const request = use(old);
  await write.reached;
  skipSeconds(2);
  const made = await scheme().create(ann);
  write.release();
  expect([await request, await use(old), await use(made)]).toEqual([200, 401, 200]);
});

test('a login past maxSessions ends an idle session before an older one that is in use', async () => {
  const { scheme, use } = await setUp({ maxSessions: 2 });
  const [inUse, idle] = [await scheme().create(ann), await scheme().create(ann)];
  skipSeconds(1000);
  await use(inUse);
  skipSeconds(1000);
  const made = await scheme().create(ann);
  expect([await use(inUse), await use(idle), await use(made)]).toEqual([200, 401, 200]);
});

test('guesses that all find no count, or all find the last place free, do not pass the limit', async () => {
  const { proxy, via, scheme } = await setUp();
  const throttle = dynamoThrottle({ ...via(await open(dynamoThrottle)), perAccountAndAddress: 2 });
  const verify = vi.fn(() => false);
  const { call } = serve([loginRoute('POST /', { scheme: scheme(), verify, throttle })]);
  const json = { username: 'ann', password: 'wrong' };
  const first = proxy.hold('PutItem', { count: 6 });
  const guesses = times(6, async () => (await call('POST /', { json, ip: '203.0.113.1' })).status);
  await first.reached;
  const isJoin = ({ name, input }) => name === 'UpdateItem' && input.Key.pk.S.includes('-and-');
  const rest = proxy.hold(isJoin, { count: 5 });
  first.release();
  await Promise.race([rest.reached, guesses]);
  rest.release();
  expect((await guesses).sort()).toEqual([401, 401, 429, 429, 429, 429]);
  expect(verify).toHaveBeenCalledTimes(2);
});
