import { expect, test } from 'vitest';
import { runNode } from './support/project.ts';

function invoke(app, ...events) {
  const { status, stdout } = runNode([
    'dist/tools/cli/main.js',
    'invoke',
    `examples/invoices/${app}`,
    ...events,
    '--json',
  ]);
  return { status, outcomes: JSON.parse(stdout) };
}

const bodyOf = (outcomes, name) =>
  JSON.parse(outcomes.find(({ file }) => file.includes(name)).response.body);

test('the sample events cover each source and get the status that each expects', () => {
  const { status, outcomes } = invoke('app.ts', 'events');
  expect(status).toBe(0);
  expect(outcomes.map((one) => one.status)).toEqual(outcomes.map((one) => one.expected));
  expect(new Set(outcomes.map((one) => one.source))).toEqual(
    new Set(['rest', 'http-v1', 'http-v2', 'alb', 'url']),
  );
  expect(new Set(outcomes.map((one) => one.status))).toEqual(
    new Set([200, 201, 204, 302, 400, 401, 403, 404, 429]),
  );
  expect(bodyOf(outcomes, 'partner-creates')).toMatchObject({
    status: 'draft',
    totalCents: 27_000,
  });
  expect(bodyOf(outcomes, 'partner-lists')).toMatchObject([
    { status: 'draft', totalCents: 30_000 },
  ]);
  expect(bodyOf(outcomes, 'nested-query')).toMatchObject([{ dueOn: '2026-11-30T00:00:00.000Z' }]);
  expect(bodyOf(outcomes, 'gzip-body').lines).toMatchObject([{ description: 'Backups' }]);
  expect(bodyOf(outcomes, 'keycloak-token')).toMatchObject(Array(2).fill({ status: 'approved' }));
  const login = outcomes.find(({ file }) => file.includes('sign-in-starts')).response;
  expect(login.headers.location).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[\w-]+\/authorize\?/);
  expect(bodyOf(outcomes, 'callback-without-cookie').code).toBe('sign_in_expired');
  expect(bodyOf(outcomes, 'staff-reads')).not.toHaveProperty('createdBy');
});

test("a partner's key has the limit of its plan, and --explain shows the step", () => {
  const events = ['19-partner-within-limit', '20-partner-over-limit', '02-staff-reads'];
  const { outcomes } = invoke('app.ts', ...events.map((one) => `events/${one}.json`), '--explain');
  expect(outcomes.map(({ steps }) => steps.find(({ step }) => step === 'limit'))).toMatchObject([
    { passed: true, detail: expect.stringMatching(/^"partners";r=5999;t=\d+$/) },
    { passed: false, detail: expect.stringContaining('429 rate_limited') },
    { passed: true, detail: 'not counted' },
  ]);
});

test("gatebind routes shows the partners' limit", () => {
  const routes = (...flags) =>
    runNode(['dist/tools/cli/main.js', 'routes', 'examples/invoices/app.ts', ...flags]).stdout;
  expect(routes()).toMatch(
    /^GET \/invoices .* partners per 60 s by apiKey .*gatebind-rate-limits: UpdateItem/m,
  );
  expect(
    JSON.parse(routes('--json')).routes.find(({ path }) => path === '/invoices').rateLimits,
  ).toEqual([
    { name: 'partners', limit: 'function', windowSeconds: 60, by: 'apiKey', failOpen: false },
  ]);
});

test('an invoice is approved only once', () => {
  const approve = 'events/06-browser-approves.json';
  expect(invoke('app.ts', approve, approve).outcomes.map((one) => one.status)).toEqual([200, 409]);
});

test('the plain Middy handler adds up approved invoices', () => {
  const { status, outcomes } = invoke('statement.ts', 'events/statement');
  expect([status, bodyOf(outcomes, 'own-customer')]).toEqual([
    0,
    { customer: 'Corner Bakery', invoices: 1, totalCents: 30_000 },
  ]);
});

test("the plain Middy handler with Middy's JSON parser adds a customer, and keeps each refusal's status", () => {
  const { status, outcomes } = invoke('customers.ts', 'events/customers');
  expect([status, outcomes.map((one) => one.status)]).toEqual([0, [201, 400, 422, 415, 401, 403]]);
  expect(bodyOf(outcomes, 'partner-adds')).toEqual({
    id: expect.any(String),
    name: 'Harbour Books',
  });
  expect(bodyOf(outcomes, 'invalid-name').errors).toMatchObject([{ in: 'body', name: '/name' }]);
  expect(bodyOf(outcomes, 'malformed-json').code).toBe('request_refused');
});
