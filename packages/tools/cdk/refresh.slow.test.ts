import { GatebindApi } from 'gatebind/cdk';
import { expect, test } from 'vitest';
import { eventFor } from '../../../test/support/events.ts';
import { project } from '../../../test/support/project.ts';
import { stackFor, templateOf } from '../../../test/support/stack.ts';

const appWith = (routes) => `
  import { hmacJwt } from 'gatebind/jwt';
  import { logoutRoute, refreshRoute } from 'gatebind/login';
  const scheme = hmacJwt({
    secret: secretsManager('jwt'), issuer: 'shop', audience: 'shop',
    session: session({ store: dynamoSessions() }), refresh: true,
  });
  export const api = createApi({ routes: [${routes}] });`;

async function grantsFor(routes, props, name) {
  const { api, entry, stack } = await stackFor(appWith(routes));
  new GatebindApi(stack, 'Api', { api, entry, ...props });
  return templateOf(stack)
    .grantsOf(name)
    .map((grant) => grant.split(/[: ]/)[1]);
}

const REFRESH = "refreshRoute('POST /token', { scheme })";
const VERIFIED = "refreshRoute('POST /token', { scheme, verify: (caller) => caller })";
const [ME, LISTED] = ["to('GET /me', [scheme])", "to('GET /me', [scheme], { uses: {} })"];
const EXACT = ['DeleteItem', 'GetItem', 'UpdateItem', 'GetSecretValue'];
const DEFAULTS = ['DeleteItem', 'GetItem', 'PutItem', 'Query', 'UpdateItem', 'GetSecretValue'];
const apart = (route) => ({ functions: { tokens: { routes: [route] } } });

test.each([
  ['no uses', [REFRESH, ME], {}, 'Handler', DEFAULTS],
  ['no route that takes the scheme', [REFRESH], { gateway: 'http' }, 'Handler', DEFAULTS],
  ['uses', [REFRESH, LISTED], {}, 'Handler', EXACT],
  ['uses, and a function of its own', [REFRESH, LISTED], apart('POST /token'), 'tokens', EXACT],
  ['a verify with no uses', [VERIFIED, LISTED], apart('POST /token'), 'tokens', DEFAULTS],
  [
    'uses, and a function for logout',
    [REFRESH, LISTED, "logoutRoute('POST /logout', { scheme })"],
    apart('POST /logout'),
    'tokens',
    expect.arrayContaining(['DeleteItem', 'GetItem', 'GetSecretValue']),
  ],
])('with %s, the function gets the actions and the secret', async (_, routes, props, name, all) => {
  expect(await grantsFor(routes, props, name)).toEqual(all);
});

test('gatebind routes shows the route, its actions and the option; --explain shows no sent token', () => {
  const imports = `
    import { createApi, route, session } from 'gatebind';
    import { dynamoSessions } from 'gatebind/dynamodb';
    import { secretsManager } from 'gatebind/secrets';
    const to = (key, auth, more) => route(key, { auth, handler: () => 'ok', ...more });`;
  const json = { refreshToken: `gbr1.${'a'.repeat(43)}.${'b'.repeat(43)}` };
  const { gatebind } = project({
    'app.ts': imports + appWith([REFRESH, LISTED]),
    'event.json': eventFor('rest', 'POST /token', { json }),
  });
  const [me, token] = JSON.parse(gatebind('routes', 'app.ts', '--json').stdout).routes;
  expect(me.schemes[0].settings).toContainEqual({ refresh: true });
  expect(token).toMatchObject({ path: '/token', uses: { 'gatebind-sessions': EXACT.slice(0, 3) } });
  const { stdout, stderr } = gatebind('invoke', 'app.ts', 'event.json', '--explain');
  expect(stdout).toContain('unknown or revoked session');
  expect(stdout + stderr).not.toContain('gbr1');
});
