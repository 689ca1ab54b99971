import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startLocalAws, testApi } from 'gatebind/testing';
import { api } from './app.ts';

const app = testApi(api);
const json = { item: 'mug', quantity: 2 };
const shop = { id: 'shop', scopes: ['quotes:write'] };

test('anyone is greeted', async () => {
  const response = await app.call('GET /greetings/world?loud=yes');
  assert.deepEqual(response.json, { text: 'Hello, world!' });
});

test('a quote needs a caller, and a scope', async () => {
  assert.equal((await app.call('POST /quotes', { json })).status, 401);
  assert.equal((await app.call('POST /quotes', { json, as: { id: 'shop' } })).status, 403);
  assert.equal((await app.call('POST /quotes', { json, as: shop })).status, 200);
});

test('a real key, from an in-memory DynamoDB, gets a quote', async () => {
  await startLocalAws();
  const response = await app.call('POST /quotes', { json, signIn: shop });
  assert.deepEqual(response.json, { customer: 'shop', totalCents: 1800 });
});
