// The example's document: linted, made into a client, and held against the local gateway.
import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { openApi } from 'gatebind/openapi';
import createClient from 'openapi-fetch';
import { expect, test } from 'vitest';
import { startDev } from './support/dev.ts';
import { everyKindOfRoute } from './support/every-route.ts';
import { departures, lint } from './support/openapi.ts';
import { project, runNode } from './support/project.ts';
import { toolPath } from './support/tools.ts';

const APP = 'examples/invoices/app.ts';
const DRAFT = '11111111-1111-4111-8111-111111111111';

const documentFor = (...flags) =>
  JSON.parse(runNode(['dist/tools/cli/main.js', 'openapi', APP, ...flags]).stdout);

const DEPLOYMENTS = [[[]], [['--gateway', 'http']], [['--no-authorizer']]];

/** The strict rules want a 2xx from every operation, but the sign-in routes succeed by redirecting. */
const REDIRECTS = ['login', 'callback'].map(
  (name) => `error operation-2xx-response #/paths/~1auth~1${name}/get/responses`,
);

test.each(DEPLOYMENTS)("Redocly's strict rules object only to the redirects: %j", (flags) => {
  expect(lint(documentFor(...flags), 'recommended-strict').found).toEqual(REDIRECTS);
});

test('Redocly finds no error in a document of every kind of route', () => {
  expect(lint(openApi(everyKindOfRoute), 'recommended')).toEqual({ status: 0, found: [] });
});

test('the lint can fail', () => {
  const document = documentFor();
  delete document.components.schemas.Line;
  expect(lint(document, 'recommended-strict').found.join()).toContain('no-unresolved-refs');
});

const CLIENT = `
import createClient from 'openapi-fetch';
import type { paths } from './schema.d.ts';

const [baseUrl, authorization] = process.argv.slice(2);
const client = createClient<paths>({ baseUrl, headers: { authorization } });
const lines = [{ description: 'Rye', quantity: 3, unitCents: 400 }];
const body = { customerId: 'bakery', dueOn: '2027-03-01T00:00:00Z', lines };

const { data: created } = await client.POST('/invoices', { body });
const params = { path: { invoiceId: created?.id ?? '' } };
const approved = await client.POST('/invoices/{invoiceId}/approve', { params });
const again = await client.POST('/invoices/{invoiceId}/approve', { params, body: { note: 'x' } });
const listed = await client.GET('/invoices', { params: { query: { status: ['approved'] } } });
const status: 'draft' | 'approved' | undefined = approved.data?.status;
const totals: number[] | undefined = listed.data?.map((one) => one.totalCents).sort((a, b) => a - b);
console.log(JSON.stringify([status, again.error?.code, totals]));

export function mistakes() {
  // @ts-expect-error
  client.GET('/invoice');
  // @ts-expect-error
  client.GET('/invoices/{invoiceId}');
  // @ts-expect-error
  client.GET('/invoices', { params: { query: { status: ['paid'] } } });
  // @ts-expect-error
  client.POST('/invoices', { body: { customerId: 'bakery' } });
  // @ts-expect-error
  created?.org;
}`;

const headerIn = (lines, name) =>
  lines.map((line) => new RegExp(`-H '${name}: ([^']+)'`, 'i').exec(line)?.[1]).find(Boolean);

test('a generated client compiles, refuses mistakes, and calls the example', async () => {
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    types: ['node'],
    skipLibCheck: true,
    noEmit: true,
  };
  const { cwd, tsc } = project({
    'client.ts': CLIENT,
    'package.json': { type: 'module' },
    'tsconfig.json': { compilerOptions },
  });
  symlinkSync(resolve('node_modules/openapi-fetch'), join(cwd, 'node_modules/openapi-fetch'));
  writeFileSync(join(cwd, 'openapi.json'), JSON.stringify(documentFor()));
  const generator = toolPath('openapi-typescript/bin/cli.js');
  expect(runNode([generator, 'openapi.json', '-o', 'schema.d.ts'], { cwd }).status).toBe(0);
  expect(readFileSync(join(cwd, 'schema.d.ts'), 'utf8')).toContain('Invoice: {');
  expect(tsc()).toMatchObject({ stdout: '', status: 0 });

  const { url, lines } = await startDev('.', APP);
  const { stdout, stderr } = runNode(['client.ts', url, headerIn(lines, 'authorization')], { cwd });
  expect(stdout, stderr).toBe('["approved","already_approved",[1200,30000]]\n');
});

test.each(DEPLOYMENTS)('each real response is one that the document lists: %j', async (flags) => {
  const document = documentFor(...flags);
  const { url, lines } = await startDev('.', APP, ...flags);
  const [staff, partner, browser] = ['authorization', 'x-api-key', 'cookie'].map((name) => ({
    [name]: headerIn(lines, name),
  }));
  const seen = [];
  const client = createClient({ baseUrl: url, redirect: 'manual' });
  client.use({
    async onResponse({ request: { method }, response, schemaPath }) {
      const found = await departures(document, method, schemaPath, response.clone());
      seen.push({ operation: `${method} ${schemaPath}`, status: response.status, found });
    },
  });
  const draft = {
    customerId: 'bakery',
    dueOn: '2027-03-01',
    lines: [{ description: 'Rye', quantity: 3, unitCents: 400 }],
  };
  const at = (invoiceId) => ({ params: { path: { invoiceId } } });
  const [one, approve] = ['/invoices/{invoiceId}', '/invoices/{invoiceId}/approve'];
  const calls = [
    ['GET', '/health', {}],
    ['GET', '/me', { headers: browser }],
    ['GET', '/auth/callback', {}],
    ['GET', '/invoices', { headers: partner }],
    ['GET', '/invoices', {}],
    ['GET', '/invoices', { headers: { authorization: 'Bearer no.such.token' } }],
    ['GET', '/invoices', { headers: staff, params: { query: { minCents: -1 } } }],
    ['GET', one, { headers: browser, ...at(DRAFT) }],
    ['GET', one, { headers: staff, ...at(DRAFT.replaceAll('1', '3')) }],
    ['POST', '/invoices', { headers: staff, body: draft }],
    ['POST', '/invoices', { headers: staff, body: { ...draft, lines: [] } }],
    ['POST', '/invoices', { headers: staff, body: { ...draft, customerId: 'garage' } }],
    ['POST', '/invoices', { headers: staff, body: { ...draft, customerId: 'nobody' } }],
    ['POST', '/invoices', { headers: { ...staff, 'content-type': 'text/csv' }, body: draft }],
    ['POST', '/invoices', { headers: { ...browser, origin: 'https://other.test' }, body: draft }],
    ['POST', approve, { headers: partner, ...at(DRAFT) }],
    ['POST', approve, { headers: staff, ...at(DRAFT) }],
    ['POST', approve, { headers: staff, ...at(DRAFT) }],
    ['POST', '/session', { headers: staff }],
    ['POST', '/session', {}],
    ['DELETE', '/session', { headers: { ...browser, 'sec-fetch-site': 'same-origin' } }],
    ['DELETE', '/session', { headers: { ...browser, 'sec-fetch-site': 'same-origin' } }],
  ];
  for (const [method, path, options] of calls) await client[method](path, options);
  for (const claims of ['{}', '{"cognito:groups":["org:acme"]}']) {
    const { headers } = (await client.GET('/auth/login')).response;
    const body = new URLSearchParams({ sub: 'user-1', claims });
    const back = await fetch(headers.get('location'), { method: 'POST', body, redirect: 'manual' });
    const query = Object.fromEntries(new URL(back.headers.get('location')).searchParams);
    const [cookie] = headers.getSetCookie()[0].split(';');
    await client.GET('/auth/callback', { headers: { cookie }, params: { query } });
  }

  expect(seen.filter(({ found }) => found.length > 0)).toEqual([]);
  expect(new Set(seen.map(({ status }) => status))).toEqual(
    new Set([200, 201, 204, 302, 303, 400, 401, 403, 404, 409, 415, 422]),
  );
  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
  );
  const answered = seen.filter(({ status }) => status < 400).map(({ operation }) => operation);
  expect(new Set(answered)).toEqual(new Set(operations));
});

test('a response that departs from the document is noticed', async () => {
  const document = documentFor();
  const check = (...response) => departures(document, 'GET', '/health', Response.json(...response));
  expect(await check({ ok: 'yes' })).toEqual(['/ok must be boolean']);
  expect(await check({ ok: true }, { status: 202 })).toEqual(['202 is not listed']);
});
