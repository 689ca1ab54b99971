import { expect, test } from 'vitest';
import { skipSeconds } from '../../../../test/support/clock.ts';
import { NAVIGATION, SITE, signInApp } from '../../../../test/support/sign-in.ts';

const FETCH = { 'sec-fetch-mode': 'cors', 'sec-fetch-site': 'same-origin' };

async function signedIn(metadata = {}) {
  const app = await signInApp({
    postLogoutRedirectUri: `${SITE}/bye`,
    verify: () => ({ id: 'me' }),
  });
  Object.assign(app.provider.metadata, metadata);
  await app.browser.signIn(app.provider);
  const query = new URLSearchParams({ client_id: 'web', post_logout_redirect_uri: `${SITE}/bye` });
  return {
    ...app,
    atProvider: `${app.provider.url}/logout?${query}`,
    logOut: (headers) => app.browser.open('POST /auth/logout', headers),
    left: async () => [app.browser.jar.size, (await app.scheme.list('me')).length],
  };
}

test("a form's logout ends our session, and goes on to the provider", async () => {
  const { logOut, left, atProvider } = await signedIn();
  expect(await logOut(NAVIGATION)).toMatchObject({ status: 303, location: atProvider });
  expect(await left()).toEqual([0, 0]);
  // The provider's session can outlive ours.
  expect(await logOut(NAVIGATION)).toMatchObject({ status: 303, location: atProvider });
});

test("a script's logout gets the URL to open", async () => {
  const { logOut, left, atProvider } = await signedIn();
  const { status, json, headers } = await logOut(FETCH);
  expect([status, json]).toEqual([200, { next: atProvider }]);
  expect([headers.get('cache-control'), await left()]).toEqual(['no-store', [0, 0]]);
});

test('with no logout page at the provider, the browser goes straight to ours', async () => {
  const { logOut } = await signedIn({ end_session_endpoint: null });
  expect((await logOut(NAVIGATION)).location).toBe(`${SITE}/bye`);
});

test('while the provider is down, our session still ends, and the 503 says so', async () => {
  const { logOut, left, provider } = await signedIn();
  skipSeconds(3601);
  provider.answers['openid-configuration'] = [502, ''];
  const { json } = await logOut(FETCH);
  expect(json).toMatchObject({ status: 503, detail: expect.stringContaining('logged out here') });
  expect(await left()).toEqual([0, 0]);
});

test('another site cannot log the user out, with the cookie or without', async () => {
  const { logOut, left, browser } = await signedIn();
  const forged = { ...NAVIGATION, 'sec-fetch-site': 'cross-site', origin: 'https://other.example' };
  expect((await logOut(forged)).json.code).toBe('cross_site_request');
  expect((await logOut({ ...forged, cookie: 'a=b' })).json.code).toBe('cross_site_request');
  expect((await browser.open('GET /auth/logout')).status).toBe(405);
  expect(await left()).toEqual([1, 1]);
});
