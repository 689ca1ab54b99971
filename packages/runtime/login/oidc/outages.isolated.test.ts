import { env } from 'gatebind';
import { expect, test, vi } from 'vitest';
import { serve } from '../../../../test/support/client.ts';
import {
  browserOf,
  CLIENT,
  cookieSession,
  routesFor,
  scriptedProvider,
  signInApp,
} from '../../../../test/support/sign-in.ts';

const FAULTS = [
  ['a 500', [500, { error: 'server_error' }]],
  ['a 429', [429, '']],
  ['a page', [200, '<html>Maintenance</html>', { 'content-type': 'text/html' }]],
  ['null', [200, 'null']],
  ['an empty object', [200, {}]],
  ['a 204', [204, '']],
  ['a redirect', [307, '', { location: '/elsewhere' }]],
];

test.each(FAULTS)('discovery that gives %s is a 503, and is tried again', async (_, answer) => {
  const { browser, provider, reason } = await signInApp();
  provider.answers['openid-configuration'] = answer;
  expect([(await browser.open('GET /auth/login')).status, browser.jar.size]).toEqual([503, 0]);
  expect(reason()).toContain(`${provider.url}/.well-known/openid-configuration`);
  provider.answers = {};
  expect((await browser.signIn(provider)).status).toBe(303);
  expect(provider.calls.filter(({ name }) => name === 'openid-configuration')).toHaveLength(2);
});

test.each(['token', 'keys', 'userinfo'].flatMap((name) => FAULTS.map((one) => [name, ...one])))(
  'a %s endpoint that gives %s is a 503',
  async (name, _, answer) => {
    const { browser, provider, reason } = await signInApp({ userInfo: true });
    provider.answers[name] = answer;
    expect((await browser.signIn(provider)).json.status).toBe(503);
    expect(reason()).toContain(`${provider.url}/${name} answered ${answer[0]}`);
    expect(provider.calls.map(({ name }) => name)).not.toContain('elsewhere');
    expect(browser.jar.has('sid')).toBe(false);
  },
);

test.each(['openid-configuration', 'token'])('a silent %s endpoint is a 503', async (name) => {
  const { browser, provider, reason } = await signInApp({ timeoutMs: 500 });
  provider.answers[name] = [];
  const response = await (name === 'token'
    ? browser.signIn(provider)
    : browser.open('GET /auth/login'));
  expect(response.status).toBe(503);
  expect(reason()).toContain('did not answer within 500 ms');
});

test('after an outage at the callback, a reload finishes the sign-in', async () => {
  const { browser, provider } = await signInApp();
  const callback = await browser.begin(provider);
  provider.answers.token = [503, ''];
  expect((await browser.open(callback)).status).toBe(503);
  provider.answers = {};
  expect((await browser.open(callback)).status).toBe(303);
});

test.each([400, 401])(
  'a %i for the secret names the options, and not the secret',
  async (status) => {
    const { browser, provider, reason } = await signInApp();
    const description = `Wrong: ${CLIENT.clientSecret}`;
    provider.answers.token = [status, { error: 'invalid_client', error_description: description }];
    expect((await browser.signIn(provider)).status).toBe(503);
    expect(reason()).toContain(
      '"invalid_client": "Wrong: [redacted]". Check clientId, clientSecret',
    );
  },
);

test.each([
  [(url) => ({ issuer: `${url}/` }), 'must match it exactly, including any trailing slash'],
  [() => ({ token_endpoint: 'http://login.invalid/token' }), 'token_endpoint is "http://login.'],
  [() => ({ end_session_endpoint: 'javascript:void 0' }), 'not an https URL'],
  [() => ({ jwks_uri: undefined }), 'jwks_uri is absent'],
])('the log says what is wrong with a discovery document: %s', async (change, message) => {
  const { browser, provider, reason } = await signInApp();
  Object.assign(provider.metadata, change(provider.url));
  expect((await browser.open('GET /auth/login')).status).toBe(503);
  expect(reason()).toContain(message);
});

test('settings are read on use, and a rotated secret is used at once', async () => {
  const provider = await scriptedProvider();
  let secret = 'first-secret';
  const options = { issuer: env('OIDC_ISSUER'), clientSecret: async () => secret };
  const { call, logs } = serve(routesFor(provider, cookieSession(), options));
  const browser = browserOf(call);
  expect((await browser.open('GET /auth/login')).status).toBe(503);
  expect([logs[0].reason, provider.calls]).toEqual([expect.stringContaining('OIDC_ISSUER'), []]);
  vi.stubEnv('OIDC_ISSUER', provider.url);
  await browser.signIn(provider);
  secret = 'second-secret';
  await browser.signIn(provider);
  expect(provider.calls.flatMap(({ authorization }) => authorization ?? [])).toEqual(
    ['web:first-secret', 'web:second-secret'].map((pair) => `Basic ${btoa(pair)}`),
  );
});
