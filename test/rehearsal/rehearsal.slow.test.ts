// Stands in for a deployment: the bundles of `infra/`, run by nothing but what its template says.
import { describe, expect, test, vi } from 'vitest';
import { startDynamoDb } from '../support/dynamodb.ts';
import { edited, synthesize, withoutGrant } from './assembly.ts';
import { deploy } from './deploy.ts';
import { functionsOf } from './gateway.ts';
import { grantsIn } from './iam.ts';
import { driveExample } from './scenario.ts';
import { ACCOUNT, instantiate, REGION } from './template.ts';

const { endpoint } = await startDynamoDb();
const exampleOn = (gateway) => synthesize('infra/app.ts', 'Invoices', { context: { gateway } });
const assemblies = { rest: exampleOn('rest'), http: exampleOn('http') };

/** The callback is granted `Query` for `maxSessions`, which the example does not set. */
const neededGrantsIn = (stack) =>
  grantsIn(stack).filter((grant) => !grant.includes(':Query ApiTablegatebindsessions'));

describe.each(['rest', 'http'])('on the %s gateway', (kind) => {
  test('every route allows and refuses as it should, with each grant used and no other needed', async () => {
    const deployed = await deploy(assemblies[kind], endpoint);
    const credentials = await driveExample(deployed);
    const { stack, aws, gateway, served, keyFetchers, output } = deployed;

    expect(gateway.kind).toBe(kind);
    for (const route of gateway.routes.filter(({ method }) => method !== 'OPTIONS')) {
      const own = served.filter((one) => one.route === route);
      const seen = {
        route: `${route.method} ${route.path}`,
        allowed: own.some(({ response }) => response.status < 400),
        refused: own.some(({ refusal }) => refusal),
      };
      const isPublic = /^\/(health$|auth\/)/.test(route.path);
      expect(seen).toEqual({ route: seen.route, allowed: true, refused: !isPublic });
    }
    expect(aws.denied).toEqual([]);
    const used = new Set(aws.allowed.map(({ access }) => access));
    expect([...used].sort()).toEqual(neededGrantsIn(stack).sort());
    expect(keyFetchers).toEqual([
      expect.stringMatching(/^ApiAuthorizer/),
      expect.stringMatching(/^StatementAuthAuthorizer/),
      expect.stringMatching(/^CustomersAuthAuthorizer/),
    ]);
    expect(
      served.filter(({ authorizer }) => authorizer === 'cached').map(({ request }) => request.path),
    ).toEqual(['/session']);
    await vi.waitFor(() => expect(output.join('')).toContain('the key was revoked'), 10_000);
    for (const credential of credentials) expect(output.join('')).not.toContain(credential);
  });

  test('it fails if the gateway may not invoke the functions', async () => {
    const assembly = edited(assemblies[kind], (resources) => {
      for (const [id, { Type }] of Object.entries(resources))
        if (Type === 'AWS::Lambda::Permission') delete resources[id];
    });
    await expect(driveExample(await deploy(assembly, endpoint))).rejects.toThrow(
      'GET /health gave',
    );
  });
});

// The functions are the same behind both gateways, so the removals take turns between them.
const inTurns = (cases) => cases.map((one, index) => [...one, index % 2 ? 'http' : 'rest']);
const stack = instantiate(assemblies.rest.template);

test.each(inTurns(neededGrantsIn(stack).map((grant) => [grant])))(
  'it fails without the grant %s, on %s',
  async (grant, kind) => {
    const deployed = await deploy(withoutGrant(assemblies[kind], ...grant.split(' ')), endpoint);
    await expect(driveExample(deployed)).rejects.toThrow(/ gave .*: expected 50\d/);
    expect(deployed.aws.denied).toContain(grant);
  },
);

/** The part of an AccessDenied message that names the action and the table. */
const denial = (action, table) =>
  `dynamodb:${action} on resource: arn:aws:dynamodb:${REGION}:${ACCOUNT}:table/${table}`;
const STATEMENT = 'GET /customers/{customerId}/statement';

test.each(
  inTurns([
    [
      'handler',
      'POST /invoices',
      'GATEBIND_TRUSTED_APIS',
      denial('GetItem', 'ApiTablegatebindapikeys'),
    ],
    ['handler', 'POST /session', 'GATEBIND_SESSIONS_TABLE', denial('PutItem', 'gatebind-sessions')],
    ['handler', 'POST /invoices', 'CUSTOMERS_TABLE', 'variable CUSTOMERS_TABLE'],
    ['handler', 'POST /invoices', 'INVOICES_TABLE', 'variable INVOICES_TABLE'],
    ['authorizer', 'POST /invoices', 'USER_POOL_ID', 'variable USER_POOL_ID'],
    ['authorizer', 'POST /invoices', 'USER_POOL_CLIENT_ID', 'variable USER_POOL_CLIENT_ID'],
    [
      'authorizer',
      'POST /invoices',
      'GATEBIND_API_KEYS_TABLE',
      denial('GetItem', 'gatebind-api-keys'),
    ],
    [
      'authorizer',
      'DELETE /session',
      'GATEBIND_SESSIONS_TABLE',
      denial('GetItem', 'gatebind-sessions'),
    ],
    ['handler', STATEMENT, 'GATEBIND_TRUSTED_APIS', denial('GetItem', 'ApiTablegatebindapikeys')],
    ['authorizer', STATEMENT, 'GATEBIND_API_KEYS_TABLE', denial('GetItem', 'gatebind-api-keys')],
    ['handler', 'POST /customers', 'CUSTOMERS_TABLE', 'variable CUSTOMERS_TABLE'],
  ]),
)(
  'it fails if the %s of %s lacks the variable %s, and logs "%s", on %s',
  async (role, route, variable, logged, kind) => {
    const assembly = edited(assemblies[kind], (resources) => {
      delete resources[functionsOf(stack, route)[role]].Properties.Environment.Variables[variable];
    });
    const deployed = await deploy(assembly, endpoint);
    await expect(driveExample(deployed)).rejects.toThrow(/ gave .*: expected 50\d/);
    await vi.waitFor(() => expect(deployed.output.join('')).toContain(logged), 10_000);
  },
);
