import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { auditTo, route } from 'gatebind';
import { dynamoRateLimit } from 'gatebind/dynamodb';
import { expect, test } from 'vitest';
import { serve } from '../support/client.ts';
import { skipSeconds } from '../support/clock.ts';
import { startDynamoDb } from '../support/dynamodb.ts';
import { FAULTS, proxyTo } from './proxy.ts';

const { open, endpoint } = await startDynamoDb();

async function behindProxy(options, maxAttempts = 1) {
  skipSeconds(0);
  const given = { limit: 2, windowSeconds: 60, timeoutMs: 30_000, ...options };
  const [{ TableName: table, items }, proxy] = [
    await open(dynamoRateLimit, given),
    await proxyTo(endpoint),
  ];
  const client = new DynamoDBClient({ endpoint: proxy.url, maxAttempts });
  const rateLimit = dynamoRateLimit({ ...given, table, client });
  const events = [];
  const audit = auditTo(({ outcome }) => events.push(outcome));
  const { call, logs } = serve(
    [route('GET /', { auth: 'public', rateLimit, handler: () => 'ok' })],
    { audit },
  );
  return { proxy, items, logs, events, status: async () => (await call('GET /')).status };
}

const cases = Object.keys(FAULTS).map((name) => [
  name,
  ['silence', 'stall'].includes(name) ? { timeoutMs: 50 } : {},
]);

test.each(cases)('the fault "%s" is a 503 by default', async (name, options) => {
  const { proxy, status, events } = await behindProxy(options);
  proxy.fault = FAULTS[name];
  expect([await status(), events]).toEqual([503, ['error']]);
});

test.each(cases)(
  'with failOpen, the fault "%s" is logged, and the instance keeps the limit',
  async (name, options) => {
    const { proxy, status, logs } = await behindProxy({ ...options, failOpen: true });
    proxy.fault = FAULTS[name];
    expect([await status(), await status(), await status()]).toEqual([200, 200, 429]);
    const entry = {
      level: 'error',
      code: 'rate_limit_skipped',
      reason: expect.stringContaining('DynamoDB table'),
    };
    expect(logs).toMatchObject([entry, entry]);
  },
);

test('counting resumes when DynamoDB is back', async () => {
  const { proxy, status } = await behindProxy();
  proxy.fault = FAULTS.error;
  expect(await status()).toBe(503);
  proxy.fault = undefined;
  expect([await status(), await status(), await status()]).toEqual([200, 200, 429]);
});

test.each([
  ['ProvisionedThroughputExceededException', 'ThrottlingReasons'],
  ['ThrottlingException', 'throttlingReasons'],
])('a %s for a hot key is a 503 even with failOpen', async (type, field) => {
  const { proxy, status } = await behindProxy({ failOpen: true });
  const body = {
    __type: `com.amazonaws.dynamodb.v20120810#${type}`,
    [field]: [{ reason: 'TableWriteKeyRangeThroughputExceeded' }],
  };
  proxy.fault = (response) => response.writeHead(400).end(JSON.stringify(body));
  expect(await status()).toBe(503);
});

test('a write that the SDK repeats after a lost answer counts twice, and admits no extra request', async () => {
  const { proxy, status, items } = await behindProxy({ limit: 3 }, 2);
  proxy.fault = async (response) => {
    proxy.fault = undefined;
    await fetch(proxy.url, {
      method: 'POST',
      headers: response.req.headers,
      body: JSON.stringify(proxy.calls[0].input),
    });
    FAULTS.reset(response);
  };
  expect([await status(), await status(), await status()]).toEqual([200, 200, 429]);
  expect(await items()).toMatchObject([{ requests: 3 }]);
});
