import { PutItemCommand, ScanCommand } from '@aws-sdk/client-dynamodb';
import { marshall } from '@aws-sdk/util-dynamodb';
import { dynamoApiKeys } from 'gatebind/dynamodb';
import { expect } from 'vitest';
import { now } from '../support/tokens.ts';
import { driveSignIn } from './sign-in-scenario.ts';

const origin = 'https://app.example.com';
const draft = {
  customerId: 'bakery',
  dueOn: '2027-01-31',
  lines: [{ description: 'Café', quantity: 2, unitCents: 150 }],
};

/** Uses every route of the example, as callers who may and who may not. Throws at the first wrong answer. */
export async function driveExample({ stack, dynamo, gateway, url, call, signIn, managedLogin }) {
  const isRest = gateway.kind === 'rest';
  const { admin } = dynamo;
  for (const [id, org] of [
    ['bakery', 'acme'],
    ['garage', 'globex'],
  ]) {
    await admin.send(
      new PutItemCommand({
        TableName: stack.output('CustomersTable'),
        Item: marshall({ version: 1, id, org, name: id }),
      }),
    );
  }
  const keys = dynamoApiKeys({ table: stack.output('ApiKeysTable'), client: admin });
  const issued = await keys.issue({
    id: 'erp',
    scopes: ['invoices:read', 'invoices:write'],
    claims: { org: 'acme' },
  });
  const key = { 'x-api-key': issued.key };
  const clerk = await signIn(['billing', 'org:acme']);
  const viewer = await signIn(['viewer', 'org:acme']);
  const idle = await signIn(['org:acme']);
  const outsider = await signIn(['billing', 'org:globex']);

  async function gets(status, request, headers, json) {
    const response = await call(request, { origin, ...headers }, json);
    expect(response.status, `${request} gave ${JSON.stringify(response.json)}`).toBe(status);
    return response;
  }
  /** A refusal by the authorizer. An HTTP API sends no 401 for it, and no problem. */
  async function refused(status, code, request, headers, json) {
    const response = await gets(
      isRest ? status : status === 503 ? 500 : 403,
      request,
      headers,
      json,
    );
    if (!isRest) return;
    expect(response.json).toMatchObject({ status, code });
    expect(response.headers.get('content-type')).toBe('application/problem+json');
    expect(response.headers.get('access-control-allow-origin')).toBe(origin);
    if (status === 401) expect(response.headers.get('www-authenticate')).toContain('Bearer');
  }

  await gets(200, 'GET /health');
  const preflight = await gets(204, 'OPTIONS /invoices', {
    'access-control-request-method': 'POST',
  });
  expect(preflight.headers.get('access-control-allow-headers')).toContain('x-api-key');

  const created = await gets(201, 'POST /invoices', key, draft);
  expect(created.json).toMatchObject({ totalCents: 300, lines: draft.lines });
  expect(created.headers.get('access-control-allow-origin')).toBe(origin);
  expect(created.headers.get('ratelimit')).toMatch(/^"partners";r=599;/);
  const paused = await keys.issue({
    id: 'erp',
    roles: ['paused'],
    scopes: ['invoices:read'],
    claims: { org: 'acme' },
  });
  await gets(429, 'GET /invoices', { 'x-api-key': paused.key });
  const invoice = created.headers.get('location');
  await refused(403, 'forbidden', 'POST /invoices', viewer, draft);
  await gets(403, 'POST /invoices', clerk, { ...draft, customerId: 'garage' });
  await gets(400, 'POST /invoices', clerk, { ...draft, lines: [] });

  expect((await gets(200, 'GET /invoices?status=draft', viewer)).json).toEqual([created.json]);
  await refused(401, 'unauthorized', 'GET /invoices');
  for (const claims of [
    { exp: now() - 5 },
    { token_use: 'id' },
    { client_id: 'other' },
    { 'cognito:groups': ['billing', 'org:acme', 'org:globex'] },
  ]) {
    await refused(
      401,
      'unauthorized',
      'GET /invoices',
      await signIn(['billing', 'org:acme'], claims),
    );
  }

  await gets(200, `GET ${invoice}`, key);
  await gets(404, `GET ${invoice}`, outsider);
  for (const path of ['/health', '/invoices', invoice]) {
    const { headers, json } = await gets(200, `HEAD ${path}`, viewer);
    expect([json, Number(headers.get('content-length')) > 0]).toEqual([undefined, true]);
    if (path !== '/health') await gets(403, `HEAD ${path}`, idle);
  }
  await refused(403, 'forbidden', `GET ${invoice}`, idle);

  await gets(401, 'POST /session');
  await refused(401, 'unauthorized', 'POST /session', { authorization: 'Bearer junk' });
  await gets(201, 'POST /session', clerk);
  const [cookie] = (await gets(201, 'POST /session', clerk)).headers.getSetCookie()[0].split(';');
  const browser = { cookie, origin: url };
  await ageSessions(stack, admin);

  await refused(401, 'unauthorized', `POST ${invoice}/approve`, key, {});
  await refused(403, 'cross_site_request', `POST ${invoice}/approve`, { cookie }, {});
  expect((await gets(200, `POST ${invoice}/approve`, browser, {})).json.status).toBe('approved');

  const statement = 'GET /customers/bakery/statement';
  for (const caller of [key, viewer])
    expect((await gets(200, statement, caller)).json.totalCents).toBe(300);
  await gets(403, statement, outsider);
  await refused(403, 'forbidden', statement, idle);
  await refused(401, 'unauthorized', statement, { cookie });

  const customer = { name: 'Café Nord', org: 'globex' };
  for (const caller of [key, clerk]) {
    const { id } = (await gets(201, 'POST /customers', caller, customer)).json;
    // The organisation is the caller's, whatever the body says.
    const own = `GET /customers/${id}/statement`;
    expect((await gets(200, own, viewer)).json.customer).toBe(customer.name);
    await gets(403, own, outsider);
  }
  await gets(400, 'POST /customers', clerk, { name: '' });
  await gets(415, 'POST /customers', { ...clerk, 'content-type': 'text/plain' }, customer);
  await refused(403, 'forbidden', 'POST /customers', viewer, customer);
  await refused(401, 'unauthorized', 'POST /customers', {}, customer);

  await driveSignIn({ gateway, managedLogin }, gets, refused);

  dynamo.isDown = true;
  await refused(503, 'service_unavailable', 'GET /invoices', key);
  dynamo.isDown = false;

  await gets(204, 'DELETE /session', browser);
  await refused(401, 'unauthorized', 'DELETE /session', browser);
  await keys.revoke(issued.keyId);
  await refused(401, 'unauthorized', 'GET /invoices', key);
  await gets(404, 'GET /nowhere');
  return [issued.key, cookie.slice('sid='.length), clerk.authorization.slice('Bearer '.length)];
}

/** Makes each session due for the write of its last-used time. */
async function ageSessions(stack, admin) {
  const { ref: TableName } = stack
    .all('DynamoDB::Table')
    .find((table) => table.ref.includes('sessions'));
  const { Items } = await admin.send(new ScanCommand({ TableName }));
  for (const item of Items.filter(({ lastUsedAt }) => lastUsedAt)) {
    await admin.send(
      new PutItemCommand({
        TableName,
        Item: { ...item, lastUsedAt: { N: String(Date.now() - 120_000) } },
      }),
    );
  }
}
