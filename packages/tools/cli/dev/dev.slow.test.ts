import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { paste, startDev } from '../../../../test/support/dev.ts';
import { startDynamoDb } from '../../../../test/support/dynamodb.ts';
import { project } from '../../../../test/support/project.ts';
import { serverFor } from '../../../../test/support/servers.ts';

const { endpoint } = await startDynamoDb();

const app = `
import { apiKey, body, createApi, hasRole, header, path, query, route, session } from 'gatebind';
import { dynamoSessions } from 'gatebind/dynamodb';
import { bearerJwt } from 'gatebind/jwt';
import { secretsManager } from 'gatebind/secrets';
import { z } from 'zod';
import { word } from './word.ts';
const claims = z.object({ sub: z.string(), org: z.string() });
const staff = bearerJwt({ issuer: 'https://login.invalid', audience: 'api', claims });
const fixed = apiKey({ keys: { viewer: "it's-a-secret", admin: { secret: secretsManager('admin'), roles: ['admin'] } } });
const browser = session({ store: dynamoSessions(), data: z.object({ since: z.date() }) });
export const api = createApi({ routes: [
  route('GET /word', { auth: [staff, browser], handler: () => word }),
  route('GET /view', { auth: [fixed], handler: (_, { principal }) => principal.id }),
  route('PUT /admin/{id}', {
    auth: [fixed],
    allow: hasRole('admin'),
    args: { id: path(z.uuid()), n: query(z.int().min(5)), trace: header('x-trace', z.string()), note: body(z.object({ to: z.email().meta({ id: 'To' }), on: z.date() })) },
    handler: () => new Uint8Array([255, 0]),
  }),
  route('GET /crash', { auth: 'public', handler: (_, { request }) => request.query.all('now').length ? process.exit(3) : 'alive' }),
] });`;

const files = { 'app.ts': app, 'word.ts': "export const word = 'first';" };
const ADMIN = '/admin/00000000-0000-4000-8000-000000000000';

describe.each(['rest', 'http'])('as %s', (kind) => {
  test("each of the example's curl lines works, in order", async () => {
    const dev = await startDev('.', 'examples/invoices/app.ts', '--gateway', kind);
    const statuses = [];
    for (const line of dev.lines) statuses.push((await paste(line)).status);
    expect(statuses).toEqual([200, 200, 200, 200, 200, 200, 201, 200, 201, 204, 200]);
    expect(await dev.stop()).toBe(0);
  });

  test('makes up callers and values that fit, and says who refused a request and why', async () => {
    const { url, lines, printed } = await startDev(project(files).cwd, 'app.ts', '--gateway', kind);
    for (const line of lines) expect([line, (await paste(line)).status]).toEqual([line, 200]);
    await printed('200 GET /crash');

    const send = async (method, path, headers) =>
      (await fetch(url + path, { method, headers })).status;
    const viewer = { 'x-api-key': "it's-a-secret" };
    const admin = { 'x-api-key': /x-api-key: (\w+)/.exec(lines[3])[1] };
    expect(await send('GET', '/view?token=query-secret', viewer)).toBe(200);
    expect(await send('GET', '/view', { 'x-api-key': 'wrong-secret' })).toBe(
      kind === 'rest' ? 401 : 403,
    );
    expect(await send('GET', '/view')).toBe(401);
    expect(await send('PUT', ADMIN, viewer)).toBe(403);
    expect(await send('PUT', `${ADMIN}?n=1`, admin)).toBe(400);
    expect(await send('GET', '/nowhere')).toBe(404);
    const log = await printed('/nowhere');
    expect(log.trim().split('\n')).toEqual([
      '200 GET /view [authorizer cached]',
      expect.stringMatching(
        /^40[13] GET \/view {2}authorizer: invalid_credentials: apiKey: unknown key$/,
      ),
      '401 GET /view  gateway: the request has no x-api-key header',
      // A REST API answers from the policy that it cached for another route.
      expect.stringMatching(
        kind === 'rest'
          ? /cached.*needs hasRole\(admin\)/
          : /authorizer: forbidden: the caller fails hasRole\(admin\)/,
      ),
      expect.stringMatching(/^400 PUT .*handler: invalid_request.*\[query n: Too small/),
      '404 GET /nowhere  gateway: no route has this method and path',
    ]);
    const bytes = await fetch(`${url + ADMIN}?n=5`, {
      method: 'PUT',
      headers: { ...admin, 'x-trace': 't', 'content-type': 'application/json' },
      body: JSON.stringify({ to: 'someone@example.com', on: '2030-01-01' }),
    });
    expect([...(await bytes.bytes())]).toEqual([255, 0]);
  });
});

test('reloads on save with its credentials intact, and outlives a broken save and a crash', async () => {
  const { cwd } = project(files);
  const { url, lines, printed } = await startDev(cwd, 'app.ts');
  const save = (text) => writeFileSync(join(cwd, 'word.ts'), text);
  const words = async () => [(await paste(lines[0])).body, (await paste(lines[1])).body];

  save("export const word = 'second';");
  expect(await printed('Reloaded.')).not.toContain('curl');
  expect(await words()).toEqual(['"second"', '"second"']);

  save('export const word = ;');
  expect(await printed('not loaded')).toContain('word.ts:1:21');
  save("export const word = 1; throw new Error('Oops');");
  expect(await printed('not loaded')).toContain('Oops');
  expect(await words()).toEqual(['"second"', '"second"']);

  expect((await fetch(`${url}/crash?now`)).status).toBe(502);
  expect(await words()).toEqual(['"second"', '"second"']);
  expect(await printed('Restarted.')).toContain('exited with code 3');

  save("export const word = 'third';");
  await printed('Reloaded.');
  expect(await words()).toEqual(['"third"', '"third"']);
});

test("keeps data in a DynamoDB of the user's, and a token of an earlier run is just a bad one", async () => {
  const { cwd } = project(files);
  const first = await startDev(cwd, 'app.ts', '--dynamodb', endpoint);
  await first.stop();
  const second = await startDev(cwd, 'app.ts', '--dynamodb', endpoint, '--no-authorizer');
  const [token, cookie] = first.lines.map((line) => line.replace(first.url, second.url));
  expect((await paste(cookie)).status).toBe(200);
  expect(JSON.parse((await paste(token)).body).code).toBe('invalid_credentials');
});

test('serves a plain Middy handler behind its own authorizer, with a local secret', async () => {
  const { cwd } = project({
    'gatebind.local.ts': "export const secrets = { keys: { acme: 'local-secret' } };",
    'plain.ts': `
      import middy from '@middy/core';
      import { apiKey, authenticate, createAuthorizer, http } from 'gatebind';
      import { secretsManager } from 'gatebind/secrets';
      const partner = apiKey({ keys: { acme: secretsManager('keys', { field: 'acme' }) } });
      export const authorizer = createAuthorizer({ auth: [partner] });
      export const handler = middy().use(http()).use(authenticate(partner)).handler((event) => event.principal.id);`,
  });
  const { url, lines } = await startDev(cwd, 'plain.ts');
  expect(lines).toEqual([expect.stringContaining('x-api-key: local-secret')]);
  expect((await paste(lines[0])).body).toBe('"acme"');
  expect((await (await fetch(`${url}/a/b`)).json()).code).toBe('unauthorized');
  expect((await (await fetch(url, { method: 'OPTIONS' })).json()).code).toBe('missing_credentials');
});

test('loads a setup file that is made while it runs, and refuses a secret that a deployment would not see', async () => {
  const late = "route('GET /late', { auth: 'public', handler: () => secretsManager('late')() }),";
  const { cwd } = project({ ...files, 'app.ts': app.replace('routes: [', `routes: [${late}`) });
  const { url, printed } = await startDev(cwd, 'app.ts');
  writeFileSync(join(cwd, 'gatebind.local.ts'), 'export const samples = { n: 77 };');
  expect(await printed('?n=77')).toContain('Reloaded.');
  expect((await fetch(`${url}/late`)).status).toBe(503);
  expect(await printed('503 GET /late')).toContain('at the top level of a module');
});

test('says so where it cannot make a credential that works', async () => {
  const { cwd } = project({
    ...files,
    'gatebind.local.ts': "export const callers = { jwt: { id: 'a', claims: { org: 1 } } };",
  });
  expect((await startDev(cwd, 'app.ts')).banner).toMatch(
    /# GET \/word has no working jwt credential: the claims do not fit/,
  );
});

test('a mistake ends it with a reason and no stack trace', async () => {
  const taken = new URL(await serverFor(() => {})).port;
  const { gatebind } = project({
    ...files,
    'broken.ts': 'export const',
    'cached.ts': app.replace('routes: [', 'authorizer: { cacheSeconds: 9 }, routes: ['),
  });
  for (const [args, reason] of [
    [['app.ts', '--port', taken], `Port ${taken} is in use`],
    [['app.ts', '--port', 'x'], '--port takes a number'],
    [['app.ts', '--gateway', 'alb'], 'rest or http'],
    [['app.ts', '--dynamodb', 'http://dynamodb.invalid'], 'on this machine'],
    [['app.ts', '--json'], 'dev has no option --json'],
    [['broken.ts', '--port', '0'], 'could not be built'],
    [['cached.ts', '--port', '0'], '"GET /word" cannot be cached'],
    [['nowhere.ts'], 'no such file'],
  ]) {
    const { status, stderr } = gatebind('dev', ...args);
    expect([status, stderr]).toEqual([2, expect.stringContaining(reason)]);
    expect(stderr).not.toContain('    at ');
  }
});
