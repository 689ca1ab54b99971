import { apiKey, createApi, route } from 'gatebind';
import { dynamoRateLimit } from 'gatebind/dynamodb';
import { openApi } from 'gatebind/openapi';
import { startLocalAws, testApi } from 'gatebind/testing';
import { expect, test, vi } from 'vitest';
import { skipSeconds } from '../../../test/support/clock.ts';

const auth = [apiKey({ keys: { acme: 'key-of-acme' } })];
const rateLimit = dynamoRateLimit({ limit: 1, windowSeconds: 60, by: 'apiKey' });
const api = createApi({
  routes: [
    route('GET /declared', { auth, rateLimit, uses: {}, handler: (_, { principal }) => principal }),
    route('GET /defaults', { auth, rateLimit, handler: (_, { principal }) => principal }),
    route('GET /free', { auth, handler: () => 'ok' }),
  ],
});
const as = (keyId, path = '/declared') =>
  testApi(api).call(`GET ${path}`, { as: { id: 'acme', keyId } });

test('limits are counted in memory, and then in a table that each startLocalAws() empties', async () => {
  skipSeconds(0);
  const warn = vi.spyOn(console, 'warn');
  for (const setUp of [() => undefined, startLocalAws, startLocalAws]) {
    await setUp();
    expect((await as('first')).json.keyId).toBe('first');
    expect((await as(undefined, '/defaults')).json.keyId).toBe('acme');
    expect((await as('first')).status).toBe(429);
  }
  expect(warn).not.toHaveBeenCalled();
  await expect(as(7)).rejects.toThrow('as: keyId must be a string');
});

test('the OpenAPI document has the 429 and the headers, on limited routes only', () => {
  const { paths } = openApi(api);
  const { responses } = paths['/declared'].get;
  expect(responses[429]['x-codes']).toEqual(['rate_limited']);
  expect([200, 401, 429].map((status) => Object.keys(responses[status].headers))).toEqual([
    ['RateLimit', 'RateLimit-Policy'],
    ['WWW-Authenticate'],
    ['Retry-After', 'RateLimit', 'RateLimit-Policy'],
  ]);
  expect(JSON.stringify(paths['/free'])).not.toMatch(/429|RateLimit/);
});
