// `oidcRoutes` in the stack, its bundle, the OpenAPI document and the commands.
import { GatebindApi } from 'gatebind/cdk';
import { openApi } from 'gatebind/openapi';
import { expect, test } from 'vitest';
import { appWith, invoked, synthesized } from './support/assets.ts';
import { examplesOf, read } from './support/manual.ts';
import { departures, lint } from './support/openapi.ts';
import { project, runNode } from './support/project.ts';
import { stackFor, templateOf } from './support/stack.ts';
import { toolPath } from './support/tools.ts';

const appOf = (options, routes = "to('GET /', [browser], { uses: {} })") => `
import { oidcRoutes } from 'gatebind/login';
const browser = session({ store: dynamoSessions() });
export const api = createApi({ routes: [${routes}, ...oidcRoutes('/auth', {
  issuer: 'https://login.invalid', clientId: 'web', clientSecret: secretsManager('oidc'), scheme: browser,
  redirectUri: 'https://app.invalid/auth/callback', postLogoutRedirectUri: 'https://app.invalid/',
  verify() {}, ${options} })] });`;

async function synth(source, props) {
  const { api, entry, stack } = await stackFor(source);
  new GatebindApi(stack, 'Api', { api, entry, ...props });
  return templateOf(stack);
}

const secretsIn = (grants) => grants.filter((grant) => /^(secretsmanager:Get|ssm:)/.test(grant));

test.each(['rest', 'http'])(
  'a %s stack has the routes, their grants and no new table',
  async (gateway) => {
    const { all, guards, grantsOf } = await synth(
      appOf('uses: {}, postLogoutRedirectUri: undefined'),
      { gateway },
    );
    expect(guards()).toMatchObject({ 'GET /auth/login': 'NONE', 'GET /auth/callback': 'NONE' });
    expect(all('DynamoDB::Table')).toHaveLength(1);
    expect(grantsOf('Handler').filter((grant) => /^dynamodb:\w+ \w+$/.test(grant))).toEqual(
      ['DeleteItem', 'PutItem', 'Query'].map((one) => `dynamodb:${one} ApiTablegatebindsessions`),
    );
    expect(secretsIn(grantsOf('Handler'))).toEqual([expect.stringContaining('secret:oidc')]);
    expect(secretsIn(grantsOf('Authorizer'))).toEqual([]);
  },
);

test('the handler may read a setting that a scheme reads too', async () => {
  const bearer = "to('GET /', [bearerJwt({ issuer: shared, audience: 'api' })])";
  const source = `const shared = ssmParameter('/issuer'); ${appOf('issuer: shared', bearer)}`;
  const { grantsOf } = await synth(source);
  for (const name of ['Handler', 'Authorizer']) {
    expect(grantsOf(name)).toContain('ssm:GetParameter parameter/issuer');
  }
});

test('the synth refuses an unset variable, and a client secret in a variable', async () => {
  await expect(synth(appOf("issuer: env('ISSUER')"))).rejects.toThrow('The app reads ISSUER');
  const environment = { SECRET: 'text' };
  await expect(synth(appOf("clientSecret: env('SECRET')"), { environment })).rejects.toThrow(
    'oidcRoutes() at /auth reads a secret from the variable SECRET',
  );
});

test('the OpenAPI document is valid, and lists what the routes answer', async () => {
  const { api } = await stackFor(appOf(''));
  const document = openApi(api);
  expect(lint(document, 'spec')).toEqual({ status: 0, found: [] });
  const statusesOf = (path, method) => Object.keys(document.paths[path][method].responses);
  expect(statusesOf('/auth/login', 'get')).toEqual(expect.arrayContaining(['302', '503']));
  expect(statusesOf('/auth/logout', 'post')).toEqual(expect.arrayContaining(['200', '303', '403']));
  const event = { httpMethod: 'GET', path: '/auth/callback', headers: {} };
  const { statusCode: status, headers, body } = await api.handler(event, {});
  const response = new Response(body, { status, headers });
  expect([status, await departures(document, 'GET', '/auth/callback', response)]).toEqual([
    400,
    [],
  ]);
});

test("gatebind routes lists the routes of the manual's app", () => {
  const { stdout } = project(examplesOf('docs/oidc.md')).gatebind('routes', 'app.ts', '--json');
  expect(JSON.parse(stdout).routes).toMatchObject([
    { path: '/' },
    {
      method: 'GET',
      path: '/auth/callback',
      public: true,
      signIn: { issuer: expect.stringMatching(/^(https|env)/), scheme: 'session' },
    },
    { method: 'GET', path: '/auth/login', public: true },
    { method: 'POST', path: '/auth/logout', schemes: [{ kind: 'session' }] },
  ]);
});

// Runs a flow as far as the token request, which the lazily loaded library makes.
const REDEEMS = `
  import { once } from 'node:events';
  import { createServer } from 'node:http';
  import { memorySessions, session } from 'gatebind';
  import { oidcRoutes } from 'gatebind/login';
  let issuer;
  const routes = oidcRoutes('/auth', { issuer: () => issuer, clientId: 'web', verify() {},
    redirectUri: 'https://app.invalid/auth/callback', scheme: session({ store: memorySessions() }) });
  async function redeem() {
    const server = createServer((_, response) => response.end(JSON.stringify({ issuer, keys: [],
      authorization_endpoint: issuer, token_endpoint: issuer, jwks_uri: issuer, error: 'invalid_grant' })));
    await once(server.listen(0, '127.0.0.1').unref(), 'listening');
    issuer = 'http://127.0.0.1:' + server.address().port;
    const { handler } = createApi({ routes, log() {} });
    const get = (path, more) => handler({ httpMethod: 'GET', path, headers: {}, ...more }, {});
    const { headers, multiValueHeaders } = await get('/auth/login');
    const { body } = await get('/auth/callback', {
      headers: { cookie: multiValueHeaders['set-cookie'][0].split(';')[0] },
      queryStringParameters: { code: 'c', state: new URL(headers.location).searchParams.get('state') },
    });
    server.close().closeAllConnections();
    return JSON.parse(body).code;
  }`;

test('the callback loads its library in a deployed bundle, and under gatebind invoke', () => {
  const app = project({ 'app.ts': appWith(REDEEMS, 'redeem()') });
  expect([synthesized(app).run(), invoked(app)]).toEqual(['invalid_sign_in', 'invalid_sign_in']);
});

test("under Jest, the callback works with the manual's transformIgnorePatterns", () => {
  const [patterns] = /transformIgnorePatterns: .*/.exec(read('docs/getting-started.md'));
  const { cwd } = project({
    'package.json': {},
    'jest.config.js': `module.exports = { transform: { '\\\\.js$': './commonjs.js' }, ${patterns} };`,
    'commonjs.js': `const options = { format: 'cjs', supported: { 'dynamic-import': false } };
      exports.process = (text) => require('esbuild').transformSync(text, options);`,
    'a.test.js': `import { createApi } from 'gatebind'; ${REDEEMS}
      test('redeems', async () => expect(await redeem()).toBe('invalid_sign_in'), 30_000);`,
  });
  const { stderr } = runNode([toolPath('jest/bin/jest.js'), '--no-cache'], { cwd });
  expect(stderr).toContain('1 passed, 1 total');
});
