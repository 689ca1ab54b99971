import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import middy from '@middy/core';
import { auditTo, authenticate, env, http, memorySessions, Problem, session } from 'gatebind';
import { hmacJwt } from 'gatebind/jwt';
import { oidcRoutes } from 'gatebind/login';
import { expect, test, vi } from 'vitest';
import { clientOf, serve } from '../../../../test/support/client.ts';
import { SOURCES } from '../../../../test/support/events.ts';
import {
  browserOf,
  CLIENT,
  cookieSession,
  NAVIGATION,
  routesFor,
  SITE,
  scriptedProvider,
  signInApp,
  whoAmI,
} from '../../../../test/support/sign-in.ts';

const queryOf = (url) => Object.fromEntries(new URL(url).searchParams);

test.each(SOURCES)('from %s, a sign-in ends in a session, at next', async (source) => {
  const { browser, provider, logs } = await signInApp({ api: { source } });
  const next = '/files/caf%C3%A9?q=a%26b;c#top';
  const done = await browser.signIn(provider, `/auth/login?next=${encodeURIComponent(next)}`);
  expect([done.status, done.location, logs]).toEqual([303, next, []]);
  expect(done.headers.get('cache-control')).toBe('no-store');
  expect(await browser.me()).toMatchObject({
    id: `${provider.url}#user-1`,
    claims: { email: 'user-1@example.com' },
  });
  // This ALB can set only the session's cookie, so the flow's cookie is left to expire.
  expect(browser.flows()).toHaveLength(source === 'alb' ? 1 : 0);
});

test('the authorization request has PKCE, state, nonce, and the scopes and parameters given', async () => {
  const parameters = { prompt: 'login', audience: () => 'https://api.example.com/a&b' };
  const { browser } = await signInApp({ scopes: ['groups', 'openid'], parameters });
  const { status, location, headers } = await browser.open('GET /auth/login');
  const random = expect.stringMatching(/^[\w-]{43,}$/);
  expect([status, headers.get('cache-control')]).toEqual([302, 'no-store']);
  expect(queryOf(location)).toEqual({
    prompt: 'login',
    audience: 'https://api.example.com/a&b',
    response_type: 'code',
    client_id: 'web',
    redirect_uri: `${SITE}/auth/callback`,
    scope: 'openid groups',
    state: random,
    nonce: random,
    code_challenge: random,
    code_challenge_method: 'S256',
  });
  const [cookie] = headers.getSetCookie();
  expect(cookie).toMatch(
    /^__Host-oidc-[\w-]+=1\.[\w.-]+; Path=\/; Max-Age=600; HttpOnly; Secure; SameSite=Lax$/,
  );
  expect(location).not.toContain(cookie.split('.')[2]);
});

test('a sign-in ends the old session, and records the user agent', async () => {
  const { browser, provider, scheme } = await signInApp({ verify: ({ sub }) => ({ id: sub }) });
  await browser.signIn(provider);
  await browser.open(await browser.begin(provider), { 'user-agent': 'Second' });
  expect(await scheme.list('user-1')).toMatchObject([{ userAgent: 'Second' }]);
});

test('an hmacJwt with a cookie gets the roles and claims that verify gives', async () => {
  const scheme = hmacJwt({ secret: 'k'.repeat(32), issuer: 'a', audience: 'a', cookie: 'jwt' });
  const verify = () => ({ id: 'u-7', roles: ['admin'], claims: { org: 'acme' } });
  const { browser, provider } = await signInApp({ scheme, verify });
  await browser.signIn(provider);
  expect(await browser.me()).toMatchObject({
    id: 'u-7',
    roles: ['admin'],
    claims: { org: 'acme' },
  });
});

test.each([
  [{}, '/'],
  [{ redirectUri: `${SITE}/prod/auth/callback` }, '/prod/'],
  [{ redirectUri: `${SITE}/rewritten` }, '/'],
  [{ homePage: 'https://front.example.com/home' }, 'https://front.example.com/home'],
])('with %j and no next, the browser goes to %s', async (options, home) => {
  const { browser, provider } = await signInApp(options);
  const { search } = await browser.begin(provider);
  expect((await browser.open(`GET /auth/callback${search}`)).location).toBe(home);
});

test('two tabs sign in at once, and each returns to its own page', async () => {
  const { browser, provider } = await signInApp();
  const long = `/${'a'.repeat(1998)}`;
  const first = await browser.begin(provider, `/auth/login?next=${long}1`);
  const second = await browser.begin(provider, `/auth/login?next=${long}2`);
  expect((await browser.open(second)).location).toBe(`${long}2`);
  expect((await browser.open(first)).location).toBe(`${long}1`);
});

test.each([
  ['rest', 1, 10],
  ['rest', 1999, 2],
  ['alb', 1, 10],
  ['alb', 1999, 2],
])('from %s, unfinished flows with a next of %i stay at %i', async (source, length, most) => {
  const { browser, provider } = await signInApp({ api: { source } });
  let last: URL;
  for (let count = 0; count < 14; count++) {
    last = await browser.begin(provider, `/auth/login?next=/${'a'.repeat(length)}`);
  }
  expect(browser.flows()).toHaveLength(most);
  expect((await browser.open(last)).status).toBe(303);
});

const BASIC = `Basic ${btoa('web:a%20secret%2Bwith%25odd%3Acharacters')}`;
const POST = { client_id: 'web', client_secret: CLIENT.clientSecret };
test.each([
  [undefined, undefined, BASIC, {}],
  [['client_secret_post', 'client_secret_basic'], undefined, BASIC, {}],
  [['client_secret_post'], undefined, undefined, POST],
  [['client_secret_basic'], 'client_secret_post', undefined, POST],
  [['client_secret_post'], 'client_secret_basic', BASIC, {}],
])('a provider lists %j, and the option is %s', async (listed, option, header, fields) => {
  const { browser, provider } = await signInApp({ clientAuthentication: option });
  provider.metadata.token_endpoint_auth_methods_supported = listed;
  await browser.signIn(provider);
  const { authorization, form } = provider.calls.find(({ name }) => name === 'token');
  const { client_id, client_secret } = form;
  expect([authorization, { client_id, client_secret }]).toEqual([header, fields]);
});

test.each([
  ['fills a missing email', {}, {}, { email: 'b@example.com', email_verified: true }],
  ['is not asked if the token has it', {}, { email: 'a@example.com' }, { email: 'a@example.com' }],
  ['is not asked without the email scope', { scopes: [] }, {}, {}],
  ['can be turned off', { userInfo: false }, {}, {}],
  [
    'does not vouch for another address',
    { userInfo: true },
    { email: 'a@example.com' },
    { email: 'a@example.com' },
  ],
])('UserInfo %s', async (_, options, inToken, expected) => {
  const verify = ({ email, email_verified }, { id }) => ({ id, claims: { email, email_verified } });
  const { browser, provider } = await signInApp({ verify, ...options });
  provider.claims = { sub: 'user-1', ...inToken };
  provider.userInfo = { email: 'b@example.com', email_verified: true };
  await browser.signIn(provider);
  expect((await browser.me()).claims).toEqual(expected);
});

test.each([
  [() => undefined, 403, 'sign_in_refused'],
  [() => ({ refused: 'not on the list' }), 403, 'sign_in_refused'],
  [() => Promise.reject(new Problem(409, 'link_first')), 409, 'link_first'],
  [() => Promise.reject(new Error('the table is down')), 503, 'service_unavailable'],
  [() => ({ roles: [] }), 500, 'internal_error'],
])('verify %s starts no session', async (verify, status, code) => {
  const { browser, provider } = await signInApp({ verify });
  expect((await browser.signIn(provider)).json).toMatchObject({ status, code });
  expect(browser.jar.has('sid')).toBe(false);
});

test.each([
  ['/login?lang=en', 303, '/login?lang=en&error=sign_in_refused&next=%2Fa'],
  ['/prod/auth/login', 403, null],
])('with the loginPage %s, a refused visit gets %i', async (loginPage, status, location) => {
  const scheme = cookieSession({ loginPage });
  const { browser, provider } = await signInApp({ scheme, verify: () => undefined });
  const callback = await browser.begin(provider, '/auth/login?next=/a');
  expect(await browser.open(callback, NAVIGATION)).toMatchObject({ status, location });
  expect(browser.jar.size).toBe(0);
});

test('with a Strict cookie, a page repeats the callback, and holds its values as text', async () => {
  const { browser, provider } = await signInApp({ scheme: cookieSession({ sameSite: 'Strict' }) });
  const callback = await browser.begin(provider);
  const { body } = await browser.open(callback, NAVIGATION);
  const again = new URL(/url=(.*?)"/.exec(body)[1].replaceAll('&#38;', '&'), callback);
  expect((await browser.open(again, NAVIGATION)).status).toBe(303);
  const marked = await browser.open('GET /auth/callback?code=%22%3E%3Cb%3E', NAVIGATION);
  expect(marked.body).toContain('url=?code=%22%3E%3Cb%3E&');
});

test('the audit has one event for each callback, which names the user', async () => {
  const events = [];
  const verify = ({ sub }) => sub === 'user-1' && { id: 'account-1' };
  const api = { audit: auditTo((event) => events.push(event)) };
  const { browser, provider } = await signInApp({ verify, api });
  await browser.signIn(provider);
  provider.claims.sub = 'user-2';
  await browser.signIn(provider);
  await browser.open('GET /auth/callback?code=1');
  const shared = { route: 'GET /auth/callback', scheme: 'session' };
  const reason = `signed in with ${provider.url}`;
  expect(events).toMatchObject([
    { ...shared, outcome: 'allowed', principal: 'account-1', reason },
    { ...shared, outcome: 'refused', principal: `${provider.url}#user-2`, code: 'sign_in_refused' },
    { ...shared, outcome: 'refused', principal: undefined, code: 'sign_in_expired' },
  ]);
});

test('a local tool can stand in for the provider, and no setting is then read', async () => {
  const [provider, scheme, declared] = [await scriptedProvider(), cookieSession(), []];
  const collect = (message) => declared.push(message);
  subscribe('gatebind:declarations', collect);
  const unset = env('UNSET_SETTING');
  const settings = { issuer: unset, clientId: unset, clientSecret: unset, redirectUri: unset };
  const routes = routesFor(provider, scheme, settings);
  unsubscribe('gatebind:declarations', collect);
  const send = vi.fn(fetch);
  const { prefix, standIn } = declared.find(({ kind }) => kind === 'provider');
  standIn(({ headers }) => ({
    metadata: provider.metadata,
    clientId: 'local',
    redirectUri: `http://${headers.all('host')}${prefix}/callback`,
    fetch: send,
  }));
  const browser = browserOf(serve([...routes, whoAmI(scheme)]).call);
  await browser.signIn(provider);
  expect((await browser.me()).id).toBe(`${provider.url}#user-1`);
  expect(send).toHaveBeenCalledTimes(2);
});

test.each([
  [{ issuer: 'http://login.example.com' }, 'issuer must be a full https URL'],
  [{ issuer: 'https://login.example.com?tenant=1' }, 'issuer must be'],
  [{ issuer: 'https://me:pw@login.example.com' }, 'issuer must be'],
  [
    { issuer: 'https://login.example.com/.well-known/openid-configuration' },
    'Remove /.well-known/',
  ],
  [{ issuer: 'https://login.microsoftonline.com/common/v2.0' }, 'or {tenantid} for any tenant'],
  [{ redirectUri: '/auth/callback' }, 'redirectUri must be a full https URL'],
  [{ postLogoutRedirectUri: '/' }, 'postLogoutRedirectUri must be'],
  [{ clientId: undefined }, 'clientId must be a string'],
  [{ clientSecret: undefined }, 'clientSecret must be a string'],
  [{ clientAuthentication: 'post' }, 'clientAuthentication must be'],
  [{ scheme: session({ store: memorySessions(), header: 'x-session' }) }, 'that has a cookie'],
  [{ scheme: undefined }, 'needs scheme'],
  [{ verify: undefined }, 'needs a verify function'],
  [{ scopes: 'openid email' }, 'scopes must be a list'],
  [{ scopes: ['openid email'] }, 'scopes must be a list'],
  [{ parameters: { state: 'x' } }, 'parameters cannot set state'],
  [{ parameters: { max_age: 0 } }, 'parameters.max_age must be a string'],
  [{ parameters: { max_age: 'soon' } }, 'parameters.max_age must be a number of seconds'],
  [{ homePage: '//other.example' }, 'homePage must be a path'],
  [{ allowBareSub: 'false' }, 'allowBareSub must be true or false'],
  [{ timeoutMs: 0 }, 'timeoutMs must be a positive number'],
  [{ scope: [] }, 'has no option "scope"'],
])('the option %o is refused at start-up', (options, message) => {
  const provider = { metadata: { issuer: 'https://login.example.com' } };
  expect(() => routesFor(provider, cookieSession(), options)).toThrow(message);
});

test('the prefix may be the root, and cannot hold a variable', () => {
  const options = { issuer: SITE, clientId: 'a', redirectUri: SITE, verify: () => undefined };
  const keys = (prefix) =>
    oidcRoutes(prefix, { ...options, scheme: cookieSession() }).map(({ key }) => key);
  expect(keys('/')).toEqual(['GET /login', 'GET /callback']);
  expect(keys('/auth/')).toEqual(['GET /auth/login', 'GET /auth/callback']);
  expect(() => keys('/{org}')).toThrow('the prefix cannot hold a variable');
});

test('a plain Middy handler accepts the session of a sign-in', async () => {
  const { browser, provider, scheme } = await signInApp();
  await browser.signIn(provider);
  const handler = middy()
    .use([http(), authenticate(scheme)])
    .handler(({ principal }) => ({ id: principal.id }));
  const headers = { cookie: `sid=${browser.jar.get('sid')}` };
  const { json } = await clientOf(handler)('GET /', { headers });
  expect(json).toEqual({ id: `${provider.url}#user-1` });
});
