import { hmacJwt } from 'gatebind/jwt';
import { describe, expect, test } from 'vitest';
import { ask, behind, KINDS, trustGateway } from '../support/authorizer.ts';
import { skipSeconds } from '../support/clock.ts';
import { startDynamoDb } from '../support/dynamodb.ts';
import { times } from './entrances.ts';
import { API_KEY, behindProxy, SESSION } from './stored-credentials.ts';

const engine = await startDynamoDb();
const setUp = (kind) => behindProxy(engine, kind, { timeoutMs: 30_000 });
const reads = (count) => Array(count).fill('GetItem');

const TIED_JWT = {
  ...SESSION,
  schemeOf: (store) =>
    hmacJwt({
      secret: 's'.repeat(32),
      issuer: 'a',
      audience: 'a',
      session: SESSION.schemeOf(store),
    }),
  issue: async (_, scheme) => ({
    authorization: `Bearer ${(await scheme.issue({ id: 'ann' })).token}`,
  }),
};

describe.each([
  ['a session', SESSION, ['UpdateItem']],
  ['a JWT tied to a session', TIED_JWT, ['UpdateItem']],
  ['a stored API key', API_KEY, []],
])('%s', (_, kind, touch) => {
  test('costs a consistent read for each request, and at most a write in a minute', async () => {
    skipSeconds(0);
    const { proxy, headers, atHandler } = await setUp(kind);
    expect(await atHandler(headers)).toBe(200);
    expect(proxy.calls).toMatchObject([{ name: 'GetItem', input: { ConsistentRead: true } }]);
    proxy.taken();
    for (const _ of [1, 2, 3]) {
      skipSeconds(59);
      expect([await atHandler(headers), proxy.taken()]).toEqual([200, reads(1)]);
      skipSeconds(1);
      expect([await atHandler(headers), proxy.taken()]).toEqual([200, [...reads(1), ...touch]]);
    }
  });

  test.each(KINDS)('costs nothing more behind a %s authorizer', async (gateway) => {
    const { proxy, headers, instance } = await setUp(kind);
    trustGateway();
    skipSeconds(61);
    const { result } = await ask(instance().api.authorizer, gateway, 'GET /', headers);
    expect(proxy.taken()).toEqual([...reads(1), ...touch]);
    const { json } = await behind(instance().api.handler, gateway, 'GET /', headers, result);
    expect([json, proxy.taken()]).toEqual([{ id: 'ann' }, []]);
  });

  test('costs at most one write for requests that all read before it', async () => {
    const { proxy, headers, atHandler } = await setUp(kind);
    skipSeconds(61);
    const answers = proxy.hold('GetItem', { stage: 'response', count: 20 });
    const statuses = times(20, () => atHandler(headers));
    await answers.reached;
    answers.release();
    expect(await statuses).toEqual(Array(20).fill(200));
    expect(proxy.taken()).toEqual([...reads(20), ...touch]);
  });
});

test('a read that is answered after the touch has finished causes no second write', async () => {
  const { proxy, headers, atHandler } = await setUp(SESSION);
  skipSeconds(61);
  const answer = proxy.hold('GetItem', { stage: 'response' });
  const slow = atHandler(headers);
  await answer.reached;
  expect(await atHandler(headers)).toBe(200);
  answer.release();
  expect([await slow, proxy.taken()]).toEqual([200, [...reads(2), 'UpdateItem']]);
});

test('of instances that all read before a touch, each tries once and one writes', async () => {
  const { proxy, headers, instance } = await setUp(SESSION);
  skipSeconds(61);
  const held = [];
  for (const _ of [1, 2, 3, 4]) {
    const write = proxy.hold('UpdateItem');
    held.push({ write, status: instance().atHandler(headers) });
    await write.reached;
    skipSeconds(0.01);
  }
  // In the order of their clocks, so that each would move the time forward.
  for (const { write, status } of held) {
    write.release();
    expect(await status).toBe(200);
  }
  const writes = proxy.calls.filter(({ name }) => name === 'UpdateItem');
  expect(writes.map(({ status }) => status)).toEqual([200, 400, 400, 400]);
});

test('a session that is unknown or idle costs one read and no write', async () => {
  const { proxy, headers, atHandler } = await setUp(SESSION);
  skipSeconds(1801);
  for (const refused of [headers, { 'x-session': 'x'.repeat(43) }]) {
    expect([await atHandler(refused), proxy.taken()]).toEqual([401, reads(1)]);
  }
});
