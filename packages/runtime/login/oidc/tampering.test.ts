import { hash } from 'node:crypto';
import { SignJWT, UnsecuredJWT } from 'jose';
import { expect, test } from 'vitest';
import { skipSeconds } from '../../../../test/support/clock.ts';
import { signingKey } from '../../../../test/support/provider.ts';
import {
  browserOf,
  CLIENT,
  cookieSession,
  NAVIGATION,
  publicPart,
  signed,
  signInApp,
} from '../../../../test/support/sign-in.ts';

const OTHER_KEY = await signingKey('first');

function expectRefusal({ browser, reason }, response, code, why) {
  expect(response.json).toMatchObject({ status: 400, code });
  expect(reason()).toContain(why);
  expect(browser.jar.has('sid')).toBe(false);
}

const wasRedeemed = ({ calls }) => calls.some(({ name }) => name === 'token');

test.each([
  ['state', () => undefined, 'sign_in_expired', 'state is missing'],
  ['state', (state) => 'A'.repeat(state.length), 'sign_in_expired', 'no cookie for this state'],
  ['state', (state) => state.slice(0, 12).padEnd(55, 'A'), 'sign_in_expired', 'was altered'],
  ['iss', () => undefined, 'invalid_sign_in', 'iss is absent'],
  ['iss', (iss) => `${iss}/`, 'invalid_sign_in', 'the answer is not from the issuer'],
  ['code', () => undefined, 'invalid_sign_in', 'neither a code nor an error'],
])('a callback whose %s becomes %s never reaches the provider', async (name, alter, code, why) => {
  const app = await signInApp();
  const callback = await app.browser.begin(app.provider);
  const value = alter(callback.searchParams.get(name));
  if (value === undefined) callback.searchParams.delete(name);
  else callback.searchParams.set(name, value);
  expectRefusal(app, await app.browser.open(callback), code, why);
  expect(wasRedeemed(app.provider)).toBe(false);
});

test.each(['code', 'state', 'iss'])('a callback with two values of %s is a 400', async (name) => {
  const { browser, provider } = await signInApp();
  const callback = await browser.begin(provider);
  callback.searchParams.append(name, 'other');
  expect([(await browser.open(callback)).status, wasRedeemed(provider)]).toEqual([400, false]);
});

test("another browser cannot finish a flow, and the flow's own browser still can", async () => {
  const app = await signInApp();
  const callback = await app.browser.begin(app.provider);
  const browser = browserOf(app.call);
  await browser.begin(app.provider);
  expectRefusal({ ...app, browser }, await browser.open(callback), 'sign_in_expired', 'no cookie');
  expect((await app.browser.open(callback)).status).toBe(303);
});

test("another flow's code is refused for its PKCE verifier, and the flow is cleared", async () => {
  const app = await signInApp();
  const code = (await browserOf(app.call).begin(app.provider)).searchParams.get('code');
  const callback = await app.browser.begin(app.provider);
  callback.searchParams.set('code', code);
  expectRefusal(app, await app.browser.open(callback), 'invalid_sign_in', '"invalid_grant"');
  expect([app.reason().includes(code), app.browser.flows()]).toEqual([false, []]);
});

test('a callback works once, even with a copy of the cookie', async () => {
  const { browser, provider } = await signInApp();
  const callback = await browser.begin(provider);
  const [copy] = browser.jar;
  await browser.open(callback);
  expect((await browser.open(callback)).json.code).toBe('sign_in_expired');
  browser.jar.set(...copy);
  expect((await browser.open(callback)).json.code).toBe('invalid_sign_in');
});

test('a flow lasts 10 minutes, even if the browser keeps its cookie', async () => {
  const app = await signInApp();
  const [first, second] = [
    await app.browser.begin(app.provider),
    await app.browser.begin(app.provider),
  ];
  skipSeconds(590);
  expect((await app.browser.open(first)).status).toBe(303);
  app.browser.jar.delete('sid');
  skipSeconds(11);
  expectRefusal(app, await app.browser.open(second), 'sign_in_expired', 'more than 10 minutes');
});

const base64 = (text) => Buffer.from(text).toString('base64url');

test.each([
  ['version', 0, '2'],
  ['expiry', 1, '99999999999'],
  ['verifier', 2, 'A'.repeat(43)],
  ['next', 3, base64('/other')],
])("a flow's cookie with another %s is refused", async (_, index, value) => {
  const app = await signInApp();
  const callback = await app.browser.begin(app.provider);
  const [[name, cookie]] = app.browser.jar;
  app.browser.jar.set(name, cookie.split('.').with(index, value).join('.'));
  expectRefusal(app, await app.browser.open(callback), 'sign_in_expired', 'was altered');
});

/** Rewrites a flow's `next` as the browser's owner could, and gives the state and nonce that fit. */
function forge({ jar }, next) {
  const [[name, cookie]] = jar;
  const value = cookie.split('.').with(3, base64(next)).join('.');
  jar.set(name, value);
  const digest = (purpose) => hash('sha256', `${purpose} /auth ${value}`, 'base64url');
  return { state: name.slice(-12) + digest('state'), nonce: digest('nonce') };
}

test('a cookie that is forged with a state to match fails on the nonce', async () => {
  const app = await signInApp();
  const callback = await app.browser.begin(app.provider);
  callback.searchParams.set('state', forge(app.browser, '/other').state);
  expectRefusal(app, await app.browser.open(callback), 'invalid_sign_in', '"nonce"');
});

test('next is checked again on return, even in a flow that is forged throughout', async () => {
  const { browser, provider } = await signInApp();
  const asked = new URL((await browser.open('GET /auth/login')).location);
  const forged = forge(browser, 'https://other.example/');
  for (const [name, value] of Object.entries(forged)) asked.searchParams.set(name, value);
  expect((await browser.open(provider.approve(asked))).location).toBe('/');
});

test.each([
  ['https://other.example/', '/'],
  ['//other.example', '/'],
  ['/\\other.example', '/'],
  ['/.//other.example', '/'],
  ['/\t/other.example', '/'],
  ['/a\r\nset-cookie: a=b', '/'],
  ['javascript:alert(1)', '/'],
  ['https://app.example.com@other.example/', '/'],
  [`/${'a'.repeat(5000)}`, '/'],
  ['https://app.example.com/a', '/a'],
  ['https://front.example.com/é', 'https://front.example.com/%C3%A9'],
])('next %#: the browser goes only to this site or a trusted origin', async (next, location) => {
  const scheme = cookieSession({ trustedOrigins: ['https://front.example.com'] });
  const { browser, provider } = await signInApp({ scheme });
  const done = await browser.signIn(provider, `/auth/login?next=${encodeURIComponent(next)}`);
  expect(done.location).toBe(location);
});

const withSecret = (claims) =>
  new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(CLIENT.clientSecret));

test.each([
  ['another nonce', { nonce: 'other' }, '"nonce"'],
  ['no nonce', { nonce: undefined }, '"nonce"'],
  ['another issuer', { iss: 'https://other.example' }, '"iss"'],
  ['another audience', { aud: 'other' }, '"aud"'],
  ['a second audience', { aud: ['web', 'other'] }, '"aud"'],
  ['another authorized party', { aud: ['web', 'other'], azp: 'other' }, '"azp"'],
  ['an expiry in the past', { exp: 1 }, '"exp"'],
  ['no sub', { sub: undefined }, '"sub"'],
  ['an empty sub', { sub: '' }, 'sub'],
  ['a sub that is a number', { sub: 7 }, 'sub'],
  ['alg none', (claims) => new UnsecuredJWT(claims).encode(), 'alg "none"'],
  ['the client secret as its key', withSecret, 'alg "HS256"'],
  ['another key', (claims) => signed(claims, OTHER_KEY), 'signature'],
  ['an unknown kid', (claims) => signed(claims, { ...OTHER_KEY, kid: 'x' }), 'no applicable keys'],
  ['no JWT in it', () => 'text', 'Invalid JWT'],
])('an ID token with %s is refused', async (_, change, why) => {
  const app = await signInApp();
  const { provider } = app;
  // Even a provider that lists these algorithms cannot use them.
  provider.metadata.id_token_signing_alg_values_supported = ['RS256', 'HS256', 'none'];
  if (typeof change === 'function') provider.sign = change;
  else Object.assign(provider.claims, change);
  expectRefusal(app, await app.browser.signIn(provider), 'invalid_sign_in', why);
});

test("a provider's new key works at once, and its withdrawn key does not", async () => {
  const { browser, provider } = await signInApp();
  await browser.signIn(provider);
  const next = { ...OTHER_KEY, kid: 'second' };
  provider.keys = [null, publicPart(next)];
  expect((await browser.signIn(provider)).status).toBe(400);
  provider.sign = (claims) => signed(claims, next);
  expect((await browser.signIn(provider)).status).toBe(303);
});

test('max_age is enforced, since a user can remove it from the URL', async () => {
  const app = await signInApp({ parameters: { max_age: '60' } });
  app.provider.claims.auth_time = Math.floor(Date.now() / 1000) - 600;
  expectRefusal(app, await app.browser.signIn(app.provider), 'invalid_sign_in', 'too much time');
  app.provider.claims.auth_time += 590;
  expect((await app.browser.signIn(app.provider)).status).toBe(303);
});

test("UserInfo for another user is refused, and cannot replace the ID token's claims", async () => {
  const app = await signInApp({ userInfo: true, verify: ({ iss }) => ({ id: iss }) });
  app.provider.userInfo = { sub: 'user-2' };
  expectRefusal(app, await app.browser.signIn(app.provider), 'invalid_sign_in', "UserInfo's sub");
  app.provider.userInfo = { iss: 'https://other.example' };
  await app.browser.signIn(app.provider);
  expect((await app.browser.me()).id).toBe(app.provider.url);
});

test.each([
  ['access_denied', 403, 'The provider did not sign you in (access_denied).'],
  ['<script>', 403, 'The provider did not sign you in.'],
  ['temporarily_unavailable', 503, 'A service that this request depends on is unavailable.'],
])(
  "the provider's error %s is a %i, and its text is only logged",
  async (error, status, detail) => {
    const { browser, provider, reason } = await signInApp();
    const callback = await browser.begin(provider);
    callback.searchParams.set('error', error);
    callback.searchParams.set('error_description', '<b>No\nentry</b>');
    const response = await browser.open(callback, NAVIGATION);
    expect([response.json, wasRedeemed(provider)]).toMatchObject([{ status, detail }, false]);
    expect(response.body).not.toContain('<');
    expect(reason()).toContain('"<b>No\\nentry</b>"');
  },
);
