// The stand-in provider, as an independent OpenID client sees it.
import { get } from 'node:http';
import * as oauth from 'oauth4webapi';
import { expect, onTestFinished, test, vi } from 'vitest';
import { standInUrl, startProvider } from './server.ts';

const APP = 'http://127.0.0.1:3000';
const CALLBACK = `${APP}/auth/callback`;
const GOOGLE = 'https://accounts.google.com';
const client = { client_id: 'my app:1' };
const insecure = { [oauth.allowInsecureRequests]: true };
const origin = await startProvider({ isAppUrl: (url) => url.origin === APP });

async function discover(issuer) {
  const response = await fetch(`${standInUrl(origin, issuer)}/.well-known/openid-configuration`);
  return oauth.processDiscoveryResponse(new URL(issuer), response);
}

async function begin(changes = {}, issuer = GOOGLE) {
  const server = await discover(issuer);
  const verifier = oauth.generateRandomCodeVerifier();
  const query = new URLSearchParams({
    response_type: 'code',
    client_id: client.client_id,
    redirect_uri: CALLBACK,
    scope: 'openid email',
    state: 'the state',
    nonce: 'the nonce',
    code_challenge: await oauth.calculatePKCECodeChallenge(verifier),
    code_challenge_method: 'S256',
    ...changes,
  });
  const url = `${server.authorization_endpoint}?${query}`;
  const submit = (form) =>
    fetch(url, { method: 'POST', body: new URLSearchParams(form), redirect: 'manual' });
  async function answer(form = { sub: 'user-1' }) {
    const back = new URL((await submit(form)).headers.get('location'));
    return oauth.validateAuthResponse(server, client, back, 'the state');
  }
  async function redeem(params, other = {}) {
    const sent = { server, client, auth: oauth.None(), callback: CALLBACK, verifier, ...other };
    const response = await oauth.authorizationCodeGrantRequest(
      sent.server,
      sent.client,
      sent.auth,
      params,
      sent.callback,
      sent.verifier,
      insecure,
    );
    const expected = { expectedNonce: 'the nonce' };
    const tokens = await oauth.processAuthorizationCodeResponse(server, client, response, expected);
    await oauth.validateApplicationLevelSignature(server, response, insecure);
    return tokens;
  }
  return { server, url, submit, answer, redeem };
}

test.each([
  ['no secret', oauth.None()],
  ['a secret in the header', oauth.ClientSecretBasic('s')],
  ['a secret in the body', oauth.ClientSecretPost('s')],
])('a client with %s gets a signed ID token of the real issuer, and UserInfo', async (_, auth) => {
  const { server, answer, redeem } = await begin();
  const form = { sub: 'user-1', email: 'é@example.com', name: '', claims: '{"groups":["a"]}' };
  const tokens = await redeem(await answer(form), { auth });
  const user = { sub: 'user-1', email: 'é@example.com', groups: ['a'] };
  expect(oauth.getValidatedIdTokenClaims(tokens)).toMatchObject({ ...user, iss: GOOGLE });
  const info = (token) => oauth.userInfoRequest(server, client, token, insecure);
  expect(await (await info(tokens.access_token)).json()).toEqual(user);
  expect((await info('other')).status).toBe(401);
});

const INVALID_GRANT = { error: 'invalid_grant' };

test.each([
  ['verifier', async () => ({ verifier: oauth.generateRandomCodeVerifier() })],
  ['redirect URI', async () => ({ callback: `${APP}/other` })],
  ['client', async () => ({ client: { client_id: 'other' } })],
  ['issuer', async () => ({ server: await discover('https://login.example.com') })],
])('a code is refused with another %s, and is then spent', async (_, other) => {
  const { answer, redeem } = await begin();
  const params = await answer();
  await expect(redeem(params, await other())).rejects.toMatchObject(INVALID_GRANT);
  await expect(redeem(params)).rejects.toMatchObject(INVALID_GRANT);
});

test('a code works once, and for a minute', async () => {
  const { answer, redeem } = await begin();
  const [first, second] = [await answer(), await answer()];
  await redeem(first);
  await expect(redeem(first)).rejects.toMatchObject(INVALID_GRANT);
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 61_000 });
  onTestFinished(() => vi.useRealTimers());
  await expect(redeem(second)).rejects.toMatchObject(INVALID_GRANT);
});

test.each([
  [{}, { deny: 'yes' }, 'access_denied'],
  [{ code_challenge_method: 'plain' }, undefined, 'invalid_request'],
  [{ response_type: 'token' }, undefined, 'invalid_request'],
  [{ scope: 'email' }, undefined, 'invalid_request'],
])('the request %j with the form %j is answered with %s', async (changes, form, error) => {
  await expect((await begin(changes)).answer(form)).rejects.toMatchObject({ error });
});

test.each(['https://app.example.com/cb', 'http://127.0.0.1:3001/', 'javascript:alert(1)', '/cb'])(
  'the browser is never sent to %s',
  async (target) => {
    const { server, submit } = await begin({ redirect_uri: target });
    const query = new URLSearchParams({ post_logout_redirect_uri: target });
    for (const { status, headers } of [
      await submit({ sub: 'user-1' }),
      await submit({ deny: 'yes' }),
      await fetch(`${server.end_session_endpoint}?${query}`, { redirect: 'manual' }),
    ])
      expect([status, headers.get('location')]).toEqual([400, null]);
  },
);

test('logout returns to the app, or says that it is done', async () => {
  const { end_session_endpoint: url } = await discover(GOOGLE);
  const query = new URLSearchParams({ post_logout_redirect_uri: `${APP}/bye`, state: 's' });
  const { headers } = await fetch(`${url}?${query}`, { redirect: 'manual' });
  expect(headers.get('location')).toBe(`${APP}/bye?state=s`);
  expect(await (await fetch(url)).text()).toContain('You are signed out.');
});

test.each([
  [{ sub: '"><b>', claims: '</textarea><b>' }, 'must be a JSON object'],
  [{ sub: 'user-1', claims: '["</textarea><b>"]' }, 'must be a JSON object'],
  [{ claims: '{"sub":7,"x":"</textarea><b>"}' }, 'needs a sub'],
])('the form %j is shown again as text, with its mistake', async (form, mistake) => {
  const response = await (await begin({}, 'https://typo.example.com')).submit(form);
  const page = await response.text();
  expect([response.status, page]).toEqual([400, expect.stringContaining(mistake)]);
  expect(page).toContain('&#60;/textarea&#62;&#60;b&#62;');
  expect(page).not.toContain('"><b>');
});

test("a user who has signed in is offered again, on that issuer's page only", async () => {
  const [own, other] = [await begin({}, 'https://a.example.com'), await begin()];
  await own.answer({ sub: '<i>seen' });
  expect(await (await fetch(own.url)).text()).toContain('<b>&#60;i&#62;seen</b>');
  expect(await (await fetch(other.url)).text()).not.toContain('seen');
});

test('a request under another host name is refused', async () => {
  const { url } = await begin();
  const headers = { host: 'rebound.example.com' };
  const response = await new Promise((resolve) => get(url, { headers }, resolve));
  expect(response.resume().statusCode).toBe(403);
});
