import { createApi, env } from 'gatebind';
import { oidcRoutes } from 'gatebind/login';
import { startLocalAws, testApi } from 'gatebind/testing';
import { afterEach, expect, test, vi } from 'vitest';
import { api as example } from '../../../examples/invoices/app.ts';
import * as local from '../../../examples/invoices/gatebind.local.ts';
import { cookieSession, scriptedProvider, whoAmI } from '../../../test/support/sign-in.ts';
import { SOURCES } from '../emulator/index.ts';

const cookieOf = ({ cookies }) => cookies.map((one) => one.split(';')[0]).join('; ');

async function signIn(app, claims) {
  const login = await app.call('GET /auth/login');
  const body = new URLSearchParams({ claims: JSON.stringify(claims) });
  const answer = await fetch(login.headers.location, { method: 'POST', body, redirect: 'manual' });
  const { search } = new URL(answer.headers.get('location'));
  return app.call(`GET /auth/callback${search}`, { headers: { cookie: cookieOf(login) } });
}

function apiFor(issuer, options = {}) {
  const scheme = cookieSession();
  const routes = oidcRoutes('/auth', {
    issuer,
    clientId: 'web',
    redirectUri: 'https://app.example.com/auth/callback',
    scheme,
    verify: (claims, { id }) => ({ id, claims }),
    ...options,
  });
  return createApi({ routes: [...routes, whoAmI(scheme)], log: () => {} });
}

afterEach(() => vi.unstubAllEnvs());

test.each(SOURCES)('from %s, verify gets the real issuer and the given claims', async (source) => {
  const app = testApi(apiFor('https://login.example.com/'), { source });
  const cookie = cookieOf(await signIn(app, { sub: 'user-1', groups: ['staff'] }));
  expect((await app.call('GET /me', { headers: { cookie } })).json).toMatchObject({
    id: 'https://login.example.com/#user-1',
    claims: { iss: 'https://login.example.com/', groups: ['staff'] },
  });
});

test.each([{ aud: 'other' }, { exp: 1 }, { nonce: 'other' }, { iss: 'https://other.example.com' }])(
  "the app's own checks refuse an ID token with %j",
  async (claims) => {
    const app = testApi(apiFor('https://login.example.com'));
    const { json } = await signIn(app, { sub: 'user-1', ...claims });
    expect(json).toMatchObject({ status: 400, code: 'invalid_sign_in' });
  },
);

test('routes that a handler makes on first use get the stand-in too', async () => {
  const app = testApi((event, context) =>
    apiFor('https://login.example.com').handler(event, context),
  );
  expect((await app.call('GET /auth/login')).headers.location).toMatch(/^http:\/\/127\.0\.0\.1:/);
});

test('an issuer on this machine is used as it is, from when its variable is set', async () => {
  const [app, provider] = [testApi(apiFor(env('LATE_ISSUER'))), await scriptedProvider()];
  const target = async () => new URL((await app.call('GET /auth/login')).headers.location).origin;
  expect(await target()).not.toBe(provider.url);
  vi.stubEnv('LATE_ISSUER', provider.url);
  expect(await target()).toBe(provider.url);
});

test("Cognito's form of logout returns to the app", async () => {
  const issuer = 'https://cognito-idp.eu-west-1.amazonaws.com/eu-west-1_Local';
  const app = testApi(apiFor(issuer, { postLogoutRedirectUri: 'https://front.example.com/bye' }));
  const { json } = await app.call('POST /auth/logout', { signIn: { id: 'user-1' } });
  const { headers } = await fetch(json.next, { redirect: 'manual' });
  expect(headers.get('location')).toBe('http://localhost/');
});

test.each([
  [303, { 'cognito:groups': ['viewer', 'org:acme'] }],
  [403, {}],
  [403, { 'cognito:groups': ['billing'], org: 'acme', 'custom:org': 'acme' }],
  [403, { 'cognito:groups': ['billing', 'org:acme', 'org:globex'] }],
  [403, { 'cognito:groups': 'org:acme' }],
])('the example answers %i to a user with %j', async (status, claims) => {
  await startLocalAws(local);
  expect((await signIn(testApi(example), { sub: 'user-1', ...claims })).status).toBe(status);
});
