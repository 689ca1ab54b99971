import { expect, test } from 'vitest';
import { serve } from '../../../../test/support/client.ts';
import {
  browserOf,
  cookieSession,
  routesFor,
  scriptedProvider,
  whoAmI,
} from '../../../../test/support/sign-in.ts';

async function twoProviders(first = {}, second = first, isOneIssuer = false) {
  const [a, scheme] = [await scriptedProvider(), cookieSession()];
  const b = isOneIssuer ? a : await scriptedProvider();
  const routes = [...routesFor(a, scheme, first, '/a'), ...routesFor(b, scheme, second, '/b')];
  const { call, logs } = serve([...routes, whoAmI(scheme)]);
  const browser = browserOf(call);
  const idAt = async (provider, prefix) => {
    const { status } = await browser.signIn(provider, `${prefix}/login`);
    return status === 303 ? (await browser.me()).id : status;
  };
  return { a, b, browser, logs, ids: async () => [await idAt(a, '/a'), await idAt(b, '/b')] };
}

const bare = { verify: ({ sub }) => ({ id: sub }) };
const prefixed = (name) => ({ verify: ({ sub }) => ({ id: `${name}:${sub}` }) });

test('the same sub at two providers gives two ids', async () => {
  const { a, b, ids } = await twoProviders();
  expect(await ids()).toEqual([`${a.url}#user-1`, `${b.url}#user-1`]);
});

test('a bare sub as the id is a 500 that says what to do', async () => {
  const { ids, logs, browser } = await twoProviders(bare);
  expect([await ids(), browser.jar.has('sid')]).toEqual([[500, 500], false]);
  expect(logs[0].reason).toMatch(/at \/a: verify returned sub .* provider at \/b .* allowBareSub/);
});

test.each([
  ['own prefixes', prefixed('a'), prefixed('b'), false, ['a:user-1', 'b:user-1']],
  ['allowBareSub on the first', { ...bare, allowBareSub: true }, bare, false, ['user-1', 500]],
  ['two clients of one issuer', bare, { ...bare, clientId: 'other' }, true, ['user-1', 'user-1']],
])('with %s, the ids are as verify gives them', async (_, first, second, isOneIssuer, expected) => {
  expect(await (await twoProviders(first, second, isOneIssuer)).ids()).toEqual(expected);
});

test("one provider's flow is refused at the other's callback, and still works at its own", async () => {
  const { a, b, browser } = await twoProviders();
  const callback = await browser.begin(a, '/a/login');
  const moved = new URL(callback);
  moved.pathname = '/b/callback';
  moved.searchParams.set('iss', b.url);
  expect([(await browser.open(moved)).json.code, b.calls]).toEqual(['sign_in_expired', []]);
  expect((await browser.open(callback)).status).toBe(303);
});

test("one provider's code is not sent to the provider with which the flow began", async () => {
  const { a, b, browser } = await twoProviders();
  const { location } = await browser.open('GET /a/login');
  expect((await browser.open(b.approve(location))).json.code).toBe('invalid_sign_in');
  expect(a.calls.map(({ name }) => name)).toEqual(['openid-configuration']);
});
