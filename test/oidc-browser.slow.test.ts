// Real Chromium and a real `oidc-provider`, against `gatebind dev`: gateway, authorizer and DynamoDB.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { UnsecuredJWT } from 'jose';
import { describe, expect, test } from 'vitest';
import { newPage } from './support/chromium.ts';
import { startDev } from './support/dev.ts';
import { loginProvider } from './support/login-provider.ts';
import { program } from './support/programs.ts';
import { project } from './support/project.ts';
import { signingKey } from './support/provider.ts';
import { serverFor } from './support/servers.ts';
import { CLIENT, signed } from './support/sign-in.ts';

const appWith = (a, b, sameSite) => `
import { readFileSync } from 'node:fs';
import { createApi, html, route, session } from 'gatebind';
import { dynamoSessions } from 'gatebind/dynamodb';
import { oidcRoutes, sessionRoutes } from 'gatebind/login';
const scheme = session({ store: dynamoSessions(), loginPage: '/a/login', sameSite: '${sameSite}' });
const at = (path) => () => readFileSync('origin.txt', 'utf8') + path;
const provider = (prefix, options) => oidcRoutes(prefix, {
  ...options, scheme, clientId: 'web', redirectUri: at(prefix + '/callback'), postLogoutRedirectUri: at('/bye'),
  verify: ({ sub, email }, { id }) => sub !== 'stranger' && { id, claims: { email } },
});
export const api = createApi({ routes: [
  ...provider('/a', { issuer: '${a.issuer}', clientSecret: '${CLIENT.clientSecret}' }),
  ...provider('/b', { issuer: '${b.issuer}' }),
  ...sessionRoutes('/sessions', { scheme }),
  ...['/', '/account'].map((path) => route('GET ' + path, { auth: [scheme], handler: (_, { principal }) => html\`
    <!doctype html><p id="me">\${principal.id} \${principal.claims.email}</p>
    <form method="post" action="/a/logout"><button id="out">Log out</button></form>\` })),
  route('GET /bye', { auth: 'public', handler: () => html\`<!doctype html><p id="bye">Bye</p>\` }),
  route('POST /eleven-minutes', { auth: 'public', handler() { const { now } = Date; Date.now = () => now() + 660_000; } }),
] });`;

async function open(gateway, sameSite = 'Lax') {
  const [a, b] = [await loginProvider(), await loginProvider()];
  const { cwd } = project({ 'app.ts': appWith(a, b, sameSite) });
  const { url, printed } = await startDev(cwd, 'app.ts', '--gateway', gateway);
  writeFileSync(join(cwd, 'origin.txt'), url);
  const common = { post_logout_redirect_uris: [`${url}/bye`] };
  a.register({ ...common, redirect_uris: [`${url}/a/callback`] });
  b.register({
    ...common,
    redirect_uris: [`${url}/b/callback`],
    token_endpoint_auth_method: 'none',
  });
  const browser = (await newPage()).context().browser();
  /** A tab of a browser that has no cookies yet. */
  const visitor = async () => (await browser.newContext()).newPage();
  return { a, b, url, printed, visitor };
}

async function signInAs(page, user = 'user-1', button = '#allow') {
  await page.fill('[name=user]', user);
  await page.click(button);
}

const problemOn = async (page) => JSON.parse(await page.textContent('pre'));
const cookiesOf = async (page) =>
  (await page.context().cookies()).filter(({ domain }) => domain === '127.0.0.1');
const namesOf = async (page) => (await cookiesOf(page)).map(({ name }) => name);
const sessionsOf = (page) => page.evaluate(async () => (await fetch('/sessions')).json());

describe.runIf(program('chromium'))('in Chromium', { timeout: 180_000 }, () => {
  test.each([
    ['rest', 'Lax'],
    ['http', 'Strict'],
  ])('behind a %s gateway, with SameSite=%s: sign-in and logout', async (gateway, sameSite) => {
    const { a, b, url, visitor } = await open(gateway, sameSite);
    const first = await visitor();
    const second = await first.context().newPage();
    await first.goto(`${url}/account?tab=a%20b`);
    await second.goto(`${url}/account?tab=2`);
    expect(await namesOf(first)).toHaveLength(2);
    for (const page of [first, second]) {
      await signInAs(page);
      // This provider has the address in UserInfo only.
      expect(await page.textContent('#me')).toBe(`${a.issuer}#user-1 user-1@example.com`);
    }
    expect([first.url(), second.url()]).toEqual([
      `${url}/account?tab=a%20b`,
      `${url}/account?tab=2`,
    ]);
    expect([await namesOf(first), await sessionsOf(first)]).toMatchObject([
      { length: 1 },
      { length: 1 },
    ]);

    const other = await serverFor((_, response) =>
      response
        .setHeader('content-type', 'text/html')
        .end(`<form method="post" action="${url}/a/logout"><button>Win</button></form>`),
    );
    await second.goto(other.replace('127.0.0.1', 'other.localhost'));
    await second.click('button');
    expect((await problemOn(second)).code).toBe('cross_site_request');

    await first.click('#out');
    await first.click('#leave');
    await first.waitForSelector('#bye');
    expect(await namesOf(first)).toEqual([]);
    // The provider asks who this is again, so its session has ended too.
    await first.goto(`${url}/account`);
    await signInAs(first, 'user-2');
    expect(await first.textContent('#me')).toContain(`${a.issuer}#user-2`);

    await first.goto(`${url}/b/login?next=${encodeURIComponent(other)}`);
    await signInAs(first, 'user-2');
    expect([await first.textContent('#me'), first.url()]).toEqual([
      `${b.issuer}#user-2 user-2@example.com`,
      `${url}/`,
    ]);
    const { next } = await first.evaluate(async () =>
      (await fetch('/b/logout', { method: 'POST' })).json(),
    );
    await first.goto(next);
    await first.click('#leave');
    await first.waitForSelector('#bye');
    expect(await namesOf(first)).toEqual([]);
  });

  test('a flow that is tampered with on its way starts no session', async () => {
    const { a, b, url, printed, visitor } = await open('rest');
    const otherKey = await signingKey('first');
    const set = (name, value) => (query) => query.set(name, value);
    const toB = (query, callback) => {
      query.set('iss', b.issuer);
      callback.pathname = '/b/callback';
    };
    const cases = [
      [{ request: set('state', 'A'.repeat(55)) }, 'sign_in_expired', 'no cookie for this state'],
      [{ callback: (query) => query.delete('state') }, 'sign_in_expired', 'state is missing'],
      [{ callback: toB }, 'sign_in_expired', "another provider's callback"],
      [{ request: set('nonce', 'other') }, 'invalid_sign_in', '"nonce"'],
      [{ request: set('code_challenge', 'A'.repeat(43)) }, 'invalid_sign_in', 'invalid_grant'],
      [{ callback: set('code', 'guessed-code') }, 'invalid_sign_in', 'invalid_grant'],
      [{ callback: set('iss', b.issuer) }, 'invalid_sign_in', 'not from the issuer'],
      [{ callback: (query) => query.delete('iss') }, 'invalid_sign_in', 'iss is absent'],
      [{ idToken: (all) => signed({ ...all, iss: b.issuer }) }, 'invalid_sign_in', '"iss"'],
      [{ idToken: (all) => signed({ ...all, aud: 'other' }) }, 'invalid_sign_in', '"aud"'],
      [{ idToken: (all) => new UnsecuredJWT(all).encode() }, 'invalid_sign_in', 'alg "none"'],
      [{ idToken: (all) => signed(all, otherKey) }, 'invalid_sign_in', 'signature'],
      [{ button: '#deny' }, 'provider_refused', 'access_denied'],
      [{ user: 'stranger' }, 'sign_in_refused', 'verify found no such caller'],
    ];
    const page = await visitor();
    for (const [tamper, code, reason] of cases) {
      a.tamper = tamper;
      await page.context().clearCookies();
      await page.goto(`${url}/account`);
      await signInAs(page, tamper.user, tamper.button);
      expect((await problemOn(page)).code, reason).toBe(code);
      await printed(reason);
      expect((await namesOf(page)).filter((name) => !name.startsWith('__Host-oidc-'))).toEqual([]);
    }
  });

  test('a callback works once, in time, and only with the cookie that began it', async () => {
    const { a, url, printed, visitor } = await open('http');
    a.tamper = { isHeld: true };
    async function held(user) {
      const page = await visitor();
      await page.goto(`${url}/account`);
      await signInAs(page, user);
      return { page, link: new URL(await page.getAttribute('a', 'href')) };
    }
    const codeAt = async (page, link) => (await (await page.goto(String(link))).json()).code;
    const [one, two, three] = [await held('user-1'), await held('user-2'), await held('user-3')];

    expect(await codeAt(one.page, two.link)).toBe('sign_in_expired');
    two.link.searchParams.set('code', three.link.searchParams.get('code'));
    expect(await codeAt(two.page, two.link)).toBe('invalid_sign_in');

    const [cookie] = await cookiesOf(one.page);
    const forged = { ...cookie, value: cookie.value.replace(/[^.]*$/, btoa('/ab')) };
    await one.page.context().addCookies([forged]);
    expect(await codeAt(one.page, one.link)).toBe('sign_in_expired');
    await one.page.context().addCookies([cookie]);
    await one.page.goto(String(one.link));
    expect(await one.page.textContent('#me')).toContain('#user-1');
    expect(await codeAt(one.page, one.link)).toBe('sign_in_expired');
    await one.page.context().addCookies([cookie]);
    expect(await codeAt(one.page, one.link)).toBe('invalid_sign_in');

    await fetch(`${url}/eleven-minutes`, { method: 'POST' });
    expect(await codeAt(three.page, three.link)).toBe('sign_in_expired');
    await printed('more than 10 minutes');
  });
});
