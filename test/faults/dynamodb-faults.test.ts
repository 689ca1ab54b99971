import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { KINDS } from '../support/authorizer.ts';
import { skipSeconds } from '../support/clock.ts';
import { startDynamoDb } from '../support/dynamodb.ts';
import { times } from './entrances.ts';
import { FAULTS } from './proxy.ts';
import { API_KEY, behindProxy, SESSION } from './stored-credentials.ts';

const engine = await startDynamoDb();

/** On a busy machine a sound call can miss so short a limit, so recovery may take several tries. */
const SHORT = { timeoutMs: 200 };
const recovers = (send) => expect.poll(send, { timeout: 20_000 }).toBe(200);

describe.each([
  ['a session', SESSION],
  ['a stored API key', API_KEY],
])('%s', (_, kind) => {
  test.each([...Object.keys(FAULTS), 'down'])(
    '%s is a 503 at the handler and the authorizer, until it ends',
    async (fault) => {
      const { proxy, headers, atHandler, atAuthorizer, ran, logs } = await behindProxy(
        engine,
        kind,
        SHORT,
      );
      // First, so that the fault meets a warm connection and anything that might be remembered.
      await recovers(() => atHandler(headers));
      await recovers(() => atAuthorizer(headers));
      ran.mockClear();

      if (fault === 'down') proxy.stop();
      else proxy.fault = FAULTS[fault];
      const statuses = await Promise.all([
        atHandler(headers),
        ...KINDS.map((gateway) => atAuthorizer(headers, gateway)),
      ]);
      expect(statuses).toEqual(Array(5).fill(503));
      expect(ran).not.toHaveBeenCalled();
      expect(JSON.stringify(logs)).not.toContain(Object.values(headers)[0]);

      if (fault === 'down') await proxy.start();
      proxy.fault = undefined;
      await recovers(() => atHandler(headers));
      await recovers(() => atAuthorizer(headers));
    },
  );

  test.each(['silence', 'stall'])('by default, %s is given three seconds', async (fault) => {
    const { proxy, headers, atHandler } = await behindProxy(engine, kind);
    const arrived = Promise.withResolvers();
    proxy.fault = (response) => arrived.resolve(FAULTS[fault](response));
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => vi.useRealTimers());
    const answered = vi.fn();
    const request = atHandler(headers).then(answered);
    await arrived.promise;
    await vi.advanceTimersByTimeAsync(2999);
    expect(answered).not.toHaveBeenCalled();
    await vi.advanceTimersByTimeAsync(1);
    await request;
    expect(answered).toHaveBeenCalledWith(503);
  });
});

// The SDK's pool has 50 sockets. If calls that timed out kept theirs, no later one could be sent.
test.each(['silence', 'stall'])('%s leaves no connection in use', async (fault) => {
  const { proxy, headers, atHandler } = await behindProxy(engine, API_KEY, { timeoutMs: 500 });
  await recovers(() => atHandler(headers));
  proxy.fault = FAULTS[fault];
  expect(await times(60, () => atHandler(headers))).toEqual(Array(60).fill(503));
  await expect.poll(() => proxy.open, { timeout: 10_000 }).toBe(0);
  proxy.fault = undefined;
  await recovers(() => atHandler(headers));
});

test.each(['reset', 'error', 'throttle'])('one %s is retried unseen', async (fault) => {
  const { proxy, headers, atHandler } = await behindProxy(engine, API_KEY, { timeoutMs: 30_000 });
  proxy.fault = FAULTS[fault];
  proxy.faulty = () => proxy.calls.length === 1;
  expect([await atHandler(headers), proxy.taken()]).toEqual([200, ['GetItem', 'GetItem']]);
});

test('a call that keeps failing is sent three times', async () => {
  const { proxy, headers, atHandler } = await behindProxy(engine, API_KEY, { timeoutMs: 30_000 });
  proxy.fault = FAULTS.error;
  expect([await atHandler(headers), proxy.taken()]).toEqual([503, Array(3).fill('GetItem')]);
});

test.each(['silence', 'reset', 'throttle'])(
  '%s on a touch alone is a 503, and a later request makes the write',
  async (fault) => {
    const { proxy, headers, atHandler, ran, table } = await behindProxy(engine, SESSION, SHORT);
    skipSeconds(61);
    proxy.fault = FAULTS[fault];
    proxy.faulty = ({ name }) => name === 'UpdateItem';
    expect(await times(3, () => atHandler(headers))).toEqual([503, 503, 503]);
    expect(ran).not.toHaveBeenCalled();
    proxy.fault = undefined;
    await recovers(() => atHandler(headers));
    expect(await table.items()).toContainEqual(expect.objectContaining({ lastUsedAt: Date.now() }));
  },
);
