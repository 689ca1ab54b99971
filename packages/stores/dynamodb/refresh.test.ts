import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { dynamoSessions } from 'gatebind/dynamodb';
import { expect, test } from 'vitest';
import { proxyTo } from '../../../test/faults/proxy.ts';
import { skipSeconds } from '../../../test/support/clock.ts';
import { startDynamoDb } from '../../../test/support/dynamodb.ts';
import { refreshApp } from '../../../test/support/refresh-tokens.ts';

const { open, endpoint } = await startDynamoDb();

async function setUp(maxAttempts = 1) {
  const [proxy, table] = [await proxyTo(endpoint), await open(dynamoSessions)];
  const client = new DynamoDBClient({ endpoint: proxy.url, maxAttempts });
  const app = refreshApp(dynamoSessions({ table: table.TableName, client, timeoutMs: 30_000 }));
  const first = await app.issue();
  proxy.taken();
  return { proxy, table, client, app, first };
}

test('a refresh is one read and one write, and one more write when lastUsedAt is due', async () => {
  const { proxy, app, first } = await setUp();
  const { json } = await app.refresh(first);
  expect(proxy.taken()).toEqual(['GetItem', 'UpdateItem']);
  skipSeconds(61);
  await app.refresh(json);
  expect(proxy.taken()).toEqual(['GetItem', 'UpdateItem', 'UpdateItem']);
});

test.each([
  ['sends again', 2, [200, 200, 400, 200]],
  ['gives up on', 1, [200, 200, 200]],
])('a write that was applied, and that the SDK %s, is no reuse', async (_, attempts, statuses) => {
  const { proxy, client, app, first } = await setUp(attempts);
  let isLost = false;
  // Loses the first answer to an UpdateItem, below the SDK's retries.
  client.middlewareStack.add(
    (next, { commandName }) =>
      async (args) => {
        const answer = await next(args);
        if (isLost || commandName !== 'UpdateItemCommand') return answer;
        isLost = true;
        throw Object.assign(new Error('socket hang up'), { code: 'ECONNRESET' });
      },
    { step: 'deserialize' },
  );
  const { json } = await app.refresh(first);
  expect(proxy.calls.map(({ status }) => status)).toEqual(statuses);
  expect(await app.statuses(json)).toEqual([200, 200]);
});

test('a rotation that lands after a revokeAll leaves no item', async () => {
  const { proxy, table, app, first } = await setUp();
  const held = proxy.hold('UpdateItem');
  const answer = app.refresh(first);
  await held.reached;
  await app.sessions.revokeAll(app.account.id);
  held.release();
  expect([(await answer).status, await table.items()]).toEqual([401, []]);
});
