// Sign-in through `gatebind dev`, in a browser that can reach only loopback.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { newPage } from '../../../../test/support/chromium.ts';
import { startDev } from '../../../../test/support/dev.ts';
import { project } from '../../../../test/support/project.ts';
import { scriptedProvider } from '../../../../test/support/sign-in.ts';

const ENTRA = 'https://login.microsoftonline.com/{tenantid}/v2.0';
const TENANT = '00000000-0000-4000-8000-000000000000';

const app = `
import { createApi, env, html, route, session } from 'gatebind';
import { dynamoSessions } from 'gatebind/dynamodb';
import { oidcRoutes } from 'gatebind/login';
import { secretsManager } from 'gatebind/secrets';
import { word } from './word.ts';

const realFetch = fetch;
globalThis.fetch = (url, init) => {
  if (new URL(url).hostname !== '127.0.0.1') throw new Error('An outside request: ' + url);
  return realFetch(url, init);
};

const scheme = session({ store: dynamoSessions(), cookie: 'sid' });
const shared = {
  scheme,
  clientId: env('CLIENT_ID'),
  clientSecret: secretsManager(env('CLIENT_SECRET')),
  redirectUri: env('REDIRECT_URI'),
  verify: (claims, { id }) => ({ id, claims }),
};
export const api = createApi({ routes: [
  ...oidcRoutes('/google', {
    ...shared,
    issuer: 'https://accounts.google.com',
    redirectUri: 'https://api.example.com/prod/google/callback',
    postLogoutRedirectUri: 'https://api.example.com/prod/goodbye',
    verify: (claims, { id }) => claims.email_verified && claims.hd === 'example.com' ? { id, claims } : undefined,
  }),
  ...oidcRoutes('/entra', { ...shared, issuer: '${ENTRA}', userInfo: true }),
  ...oidcRoutes('/other', { ...shared, issuer: env('ISSUER'), parameters: { audience: env('AUDIENCE') } }),
  route('GET /', { auth: [scheme], handler: (_, { principal }) => ({ word, ...principal }) }),
  route('GET /goodbye', { auth: 'public', handler: () => html\`<form method="post" action="/google/logout"><button>Log out</button></form>\` }),
] });`;

const files = { 'app.ts': app, 'word.ts': "export const word = 'first';" };

/** Presses a button, and gives the response at the end of its redirects. */
async function press(page, name) {
  const [response] = await Promise.all([
    page.waitForNavigation(),
    page.getByRole('button', { name }).click(),
  ]);
  return response;
}
const SIGN_IN = /^Sign in$/;

test.each([
  ['rest', '127.0.0.1'],
  ['http', 'localhost'],
])('on %s at %s, each provider signs a user in with no set-up', async (kind, host) => {
  const { cwd } = project(files);
  const dev = await startDev(cwd, 'app.ts', '--gateway', kind);
  expect(dev.banner).toContain(
    [
      `Sign in at ${dev.url}/google/login with a local stand-in for https://accounts.google.com`,
      `Sign in at ${dev.url}/entra/login with a local stand-in for ${ENTRA}`,
      `Sign in at ${dev.url}/other/login with a local stand-in. Its issuer is made up, as the app's could not be read: Set the environment variable ISSUER.`,
    ].join('\n'),
  );
  const url = dev.url.replace('127.0.0.1', host);
  const page = await newPage();

  for (const [prefix, iss] of [
    ['entra', ENTRA.replace('{tenantid}', TENANT)],
    ['other', 'https://issuer.invalid/other'],
    ['google', 'https://accounts.google.com'],
  ]) {
    await page.goto(`${url}/${prefix}/login?next=/?from=${prefix}`);
    const me = await (await press(page, SIGN_IN)).json();
    expect(page.url()).toBe(`${url}/?from=${prefix}`);
    expect(me).toMatchObject({ id: `${iss}#local-user`, claims: { iss, email_verified: true } });
  }

  await page.goto(`${url}/google/login`);
  expect(await page.locator('header').innerText()).toContain('for\nhttps://accounts.google.com');
  writeFileSync(join(cwd, 'word.ts'), "export const word = 'second';");
  await dev.printed('Reloaded.');
  await page.getByLabel('Name').fill('<b>Zoë</b>');
  expect(await (await press(page, SIGN_IN)).json()).toMatchObject({
    word: 'second',
    claims: { name: '<b>Zoë</b>' },
  });

  await page.goto(`${url}/goodbye?before`);
  await press(page, 'Log out');
  expect(page.url()).toBe(`${url}/goodbye`);
  expect((await page.goto(url)).ok()).toBe(false);
});

test('Deny, a user whom verify refuses, and a mistake in the form each say what happened', async () => {
  const { url, printed } = await startDev(project(files).cwd, 'app.ts');
  const page = await newPage();
  await page.goto(`${url}/google/login`);
  await page.getByLabel('User id').fill('');
  expect(await (await press(page, 'Deny')).json()).toMatchObject({ code: 'provider_refused' });
  await printed('403 GET /google/callback  handler: provider_refused');

  await page.goto(`${url}/google/login`);
  await page.getByLabel('Further claims').fill('{ hd: "example.org" }');
  await press(page, SIGN_IN);
  expect(await page.getByRole('alert').innerText()).toContain('must be a JSON object');
  await page.getByLabel('Further claims').fill('{ "hd": "example.org" }');
  expect(await (await press(page, SIGN_IN)).json()).toMatchObject({ code: 'sign_in_refused' });

  const { headers } = await fetch(`${url}/google/login`, { redirect: 'manual' });
  const elsewhere = new URL(headers.get('location'));
  elsewhere.searchParams.set('redirect_uri', 'http://127.0.0.1:1/google/callback');
  expect((await fetch(elsewhere, { redirect: 'manual' })).status).toBe(400);
});

test('a wrong redirectUri is warned of, and a refusal that redirects is logged with its reason', async () => {
  const mistaken = app
    .replace('/prod/google/callback', '/prod/callback')
    .replace("cookie: 'sid'", "cookie: 'sid', loginPage: '/goodbye'");
  const { url, printed } = await startDev(project({ ...files, 'app.ts': mistaken }).cwd, 'app.ts');
  const page = await newPage();
  await page.goto(`${url}/google/login`);
  await printed(
    'The path of redirectUri is /prod/callback, but the callback route is /google/callback',
  );
  await press(page, 'Deny');
  await printed('303 GET /google/callback  handler: provider_refused');
});

test("the example's users are picked from its setup file", async () => {
  const { url } = await startDev('.', 'examples/invoices/app.ts');
  const page = await newPage();
  async function signInAs(name) {
    await page.goto(`${url}/auth/login`);
    return (await press(page, name)).json();
  }
  expect(await signInAs('newcomer')).toMatchObject({ status: 403, code: 'sign_in_refused' });
  expect(await signInAs('viewer')).toMatchObject({ id: 'viewer', org: 'globex' });
  expect(await (await page.goto(`${url}/invoices`)).json()).toEqual([]);
  expect(await signInAs('clerk')).toEqual({
    id: 'clerk',
    org: 'acme',
    roles: ['billing', 'org:acme'],
  });
  expect(await (await page.goto(`${url}/invoices`)).json()).toHaveLength(2);
});

test('an issuer on this machine is used as it is', async () => {
  const provider = await scriptedProvider();
  const redirectUri = 'http://localhost:3000/other/callback';
  const variables = {
    ISSUER: provider.url,
    CLIENT_ID: 'web',
    AUDIENCE: 'a',
    REDIRECT_URI: redirectUri,
  };
  const setup = `Object.assign(process.env, ${JSON.stringify(variables)});`;
  const dev = await startDev(project({ ...files, 'gatebind.local.ts': setup }).cwd, 'app.ts');
  expect(dev.banner).toContain(
    `Sign in at http://localhost:3000/other/login with ${provider.url}\n`,
  );
  const { headers } = await fetch(`${dev.url}/other/login`, { redirect: 'manual' });
  const { origin, searchParams } = new URL(headers.get('location'));
  expect(origin).toBe(provider.url);
  expect(Object.fromEntries(searchParams)).toMatchObject({
    client_id: 'web',
    redirect_uri: redirectUri,
  });
});

test('a provider user with no sub stops dev, and is named', () => {
  const setup = "export const providerUsers = [{ id: 'clerk' }];";
  const { gatebind } = project({ ...files, 'gatebind.local.ts': setup });
  const { status, stderr } = gatebind('dev', 'app.ts', '--port', '0');
  expect([status, stderr]).toEqual([2, expect.stringMatching(/providerUsers.*sub/)]);
});
