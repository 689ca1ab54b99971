import { apiKey } from 'gatebind';
import { dynamoApiKeys } from 'gatebind/dynamodb';
import { expect, test } from 'vitest';
import { guarded } from '../../../test/support/client.ts';
import { skipSeconds } from '../../../test/support/clock.ts';
import { startDynamoDb } from '../../../test/support/dynamodb.ts';

const { open } = await startDynamoDb();

async function setUp(options) {
  const table = await open(dynamoApiKeys, options);
  const { call, logs } = guarded([apiKey({ store: table.store })]);
  return { table, keys: table.store, logs, send: (key) => call({ 'x-api-key': key }) };
}

test('a key names its holder in one consistent read, and only its hash is stored', async () => {
  const { table, keys, send } = await setUp({ prefix: 'inv' });
  const holder = { id: 'acme', roles: ['billing'], scopes: ['read'], claims: { org: 'acme' } };
  const { key, keyId } = await keys.issue(holder);
  expect(key).toMatch(new RegExp(`^inv_${keyId}_[\\w-]{43}$`));
  expect((await send(key)).json).toEqual({ ...holder, scheme: 'apiKey', keyId });
  expect(table.calls.slice(1)).toMatchObject([
    { name: 'GetItem', input: { ConsistentRead: true } },
  ]);
  expect(await table.items()).toMatchObject([{ version: 1, keyId }]);
  expect(JSON.stringify(await table.items())).not.toContain(key.slice(-43));
});

test("refuses a known key id with another key's secret, and reads nothing for junk", async () => {
  const { table, keys, send } = await setUp();
  const [a, b] = [await keys.issue({ id: 'a' }), await keys.issue({ id: 'b' })];
  table.calls.length = 0;
  expect([(await send(a.keyId)).status, table.calls]).toEqual([401, []]);
  expect((await send(a.key.slice(0, -43) + b.key.slice(-43))).status).toBe(401);
});

test('a key expires', async () => {
  const { keys, send, logs } = await setUp();
  const { key } = await keys.issue({ id: 'acme', expiresAt: new Date(Date.now() + 60_000) });
  expect((await send(key)).status).toBe(200);
  skipSeconds(61);
  expect([(await send(key)).status, logs[0].reason]).toEqual([401, 'apiKey: the key has expired']);
  await expect(keys.issue({ id: 'acme', expiresAt: new Date('soon') })).rejects.toThrow(
    'valid Date',
  );
});

test("a revoked key is refused on the next request, and its holder's other key is not", async () => {
  const { table, keys, send } = await setUp();
  const [old, current] = [await keys.issue({ id: 'acme' }), await keys.issue({ id: 'acme' })];
  expect((await send(old.key)).status).toBe(200);
  await expect(keys.revoke(old.key)).rejects.toThrow('takes the keyId');
  expect([await keys.revoke(old.keyId), await keys.revoke('0'.repeat(24))]).toEqual([true, false]);
  expect([(await send(old.key)).status, (await send(current.key)).status]).toEqual([401, 200]);
  expect(await table.items()).toHaveLength(2);
});

test('list reads every page of the table, and shows no hash', async () => {
  const { store } = await open(dynamoApiKeys);
  const claims = { padding: 'x'.repeat(300_000) };
  const ids = ['a', 'b', 'c', 'd', 'e'];
  for (const id of ids) await store.issue({ id, claims });
  const listed = await store.list();
  expect(listed.map(({ id }) => id).sort()).toEqual(ids);
  expect(listed[0]).toMatchObject({ claims, createdAt: expect.any(Date), revokedAt: undefined });
  expect(listed[0]).not.toHaveProperty('hash');
});
