import { allOf, anyOf, apiKey, authenticate, hasRole, hasScope, principal, route } from 'gatebind';
import { bearerJwt } from 'gatebind/jwt';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { guarded, serve } from '../../../test/support/client.ts';
import { SOURCES } from '../../../test/support/events.ts';
import { ISSUER, signer } from '../../../test/support/tokens.ts';

const { jwks, sign } = await signer();
const staff = bearerJwt({ issuer: ISSUER, audience: 'api', jwks });
const partner = apiKey({
  keys: {
    acme: { secret: 'acme-secret', roles: ['billing'], scopes: ['read'] },
    guest: 'guest-secret',
  },
});
const key = { 'X-API-Key': 'acme-secret' };

describe.each(SOURCES)('%s', (source) => {
  const { call } = guarded([staff, partner], { source });

  test('accepts any one scheme', async () => {
    expect((await call(key)).json).toEqual({
      scheme: 'apiKey',
      id: 'acme',
      keyId: 'acme',
      roles: ['billing'],
      scopes: ['read'],
      claims: {},
    });
    expect((await call(await sign())).json).toMatchObject({ scheme: 'jwt', id: 'user-1' });
  });

  test('challenges a caller with no credential, even where the event has no headers', async () => {
    const { json, headers } = await call({});
    expect(json).toMatchObject({ status: 401, code: 'missing_credentials' });
    expect(headers.get('www-authenticate')).toBe('Bearer, ApiKey header="x-api-key"');
  });

  test('a wrong credential never falls through to a right one, in either order', async () => {
    for (const headers of [
      { ...key, authorization: 'Bearer wrong' },
      { ...key, authorization: 'Bearer' },
      { ...(await sign()), 'x-api-key': 'wrong' },
    ]) {
      expect((await call(headers)).json).toMatchObject({
        status: 401,
        code: 'invalid_credentials',
      });
    }
  });

  test.each([
    'acme-secre',
    'acme-secret2',
    'ACME-SECRET',
    '',
    'acme',
    'constructor',
    [['acme-secret', 'wrong']],
  ])('refuses the key %j', async (sent) => {
    expect((await call({ 'x-api-key': sent })).status).toBe(401);
  });
});

test('the first scheme listed names a caller who has two right credentials', async () => {
  expect((await guarded([partner, staff]).call({ ...key, ...(await sign()) })).json.id).toBe(
    'acme',
  );
});

test('a key may follow Bearer, in any case, beside a JWT scheme', async () => {
  const { call } = guarded([staff, apiKey({ keys: { ci: 'ci-secret' }, header: 'Authorization' })]);
  expect((await call({ authorization: 'bEARER  ci-secret' })).json.id).toBe('ci');
  expect((await call({ authorization: 'ci-secret' })).status).toBe(401);
});

test('refuses a credential over the limit unread', async () => {
  const { call, logs } = guarded([staff]);
  expect((await call(await sign({ padding: 'x'.repeat(16 * 1024) }))).status).toBe(401);
  expect(logs[0].reason).toContain('over 16384 bytes');
});

test('reads a secret on first use, keeps it, and tries again after a failure', async () => {
  const secret = vi
    .fn()
    .mockRejectedValueOnce(new Error('vault is down'))
    .mockResolvedValueOnce(undefined)
    .mockResolvedValue('acme-secret');
  const { call } = guarded([apiKey({ keys: { acme: secret } })]);
  expect(secret).not.toHaveBeenCalled();
  const statuses = [];
  for (let i = 0; i < 4; i++) statuses.push((await call(key)).status);
  expect(statuses).toEqual([503, 503, 200, 200]);
  expect(secret).toHaveBeenCalledTimes(3);
});

test('a handler that edits its principal changes no later request', async () => {
  const { call } = serve([
    route('GET /', {
      auth: [partner],
      handler: (_, context) => context.principal.roles.push('admin'),
    }),
  ]);
  expect([
    (await call('GET /', { headers: key })).json,
    (await call('GET /', { headers: key })).json,
  ]).toEqual([2, 2]);
});

test("keeps the credential out of the log even when a handler's error quotes it", async () => {
  const handler = (_, { request }) =>
    Promise.reject(new Error(`bad ${request.headers.all('x-api-key')}`));
  const { call, logs } = serve([route('GET /', { auth: [partner], handler })]);
  await call('GET /', { headers: key });
  expect(logs[0].reason).toContain('bad [redacted]');
  expect(JSON.stringify(logs)).not.toContain('acme-secret');
});

test('principal(scheme) refuses a caller from another scheme, even one of the same name', async () => {
  const other = apiKey({ keys: { other: 'other-secret' } });
  const { call } = serve([
    route('GET /', {
      auth: [partner, other],
      args: { me: principal(partner) },
      handler: ({ me }) => me.id,
    }),
  ]);
  expect((await call('GET /', { headers: key })).json).toBe('acme');
  expect((await call('GET /', { headers: { 'x-api-key': 'other-secret' } })).status).toBe(403);
});

test('refuses a key whose claims do not fit the schema', async () => {
  const scheme = apiKey({ keys: { acme: 'acme-secret' }, claims: z.object({ org: z.string() }) });
  expect((await guarded([scheme]).call(key)).status).toBe(401);
});

test.each([
  [hasRole('billing'), 200],
  [hasRole('bill'), 403],
  [hasRole('read'), 403],
  [hasScope('read'), 200],
  [hasScope('billing'), 403],
  [allOf(hasRole('billing'), hasScope('read')), 200],
  [allOf(hasRole('billing'), hasScope('write')), 403],
  [anyOf(hasRole('admin'), allOf(hasScope('read'))), 200],
  [anyOf(hasRole('admin'), hasScope('write')), 403],
])('policy %# gives its status', async (allow, status) => {
  expect((await guarded([partner], { allow }).call(key)).status).toBe(status);
});

test.each([
  [() => authenticate(), 'one or more schemes'],
  [() => allOf(), 'needs a policy'],
  [() => hasRole('a', 'b'), 'takes one name'],
  [() => apiKey({}), 'either keys or store'],
  [() => apiKey({ keys: {} }), 'at least one key'],
  [() => apiKey({ keys: { acme: undefined } }), '"acme" is unset'],
  [() => apiKey({ keys: { acme: 'secret\n' } }), 'white space'],
  [() => apiKey({ keys: { a: 'same', b: 'same' } }), '"a" and "b" have the same secret'],
  [() => apiKey({ keys: { a: { secret: 's', roles: 'admin' } } }), 'arrays of strings'],
])('a mistake throws at start-up (%#)', (declare, message) => {
  expect(declare).toThrow(message);
});
