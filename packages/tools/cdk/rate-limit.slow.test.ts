import { Annotations, Match } from 'aws-cdk-lib/assertions';
import { GatebindApi } from 'gatebind/cdk';
import { expect, test } from 'vitest';
import { stackFor, templateOf } from '../../../test/support/stack.ts';

async function synth(routes, props) {
  const { api, entry, stack } = await stackFor(`
    import { dynamoRateLimit } from 'gatebind/dynamodb';
    const rateLimit = dynamoRateLimit({ limit: 5, windowSeconds: 60 });
    export const api = createApi({ routes: [${routes}], cors: { origins: '*' } });`);
  new GatebindApi(stack, 'Api', { api, entry, ...props });
  const warnings = Annotations.fromStack(stack).findWarning(
    '*',
    Match.stringLikeRegexp('rateLimit'),
  );
  return { ...templateOf(stack), warnings };
}

const UPDATE = ['dynamodb:UpdateItem ApiTablegatebindratelimits'];
const FREE = "to('GET /free', [staff])";

test.each([
  ['rest', ''],
  ['http', 'uses: {}'],
])('on a %s gateway, only the function of a limited route may count', async (gateway, uses) => {
  const { all, grantsOf, variablesOf, warnings, json } = await synth(
    [FREE, `to('GET /search', [staff], { rateLimit, ${uses} })`],
    { gateway, functions: { search: { routes: ['GET /search'] } } },
  );
  expect(all('DynamoDB::Table')).toMatchObject([
    { TimeToLiveSpecification: { AttributeName: 'ttl', Enabled: true } },
  ]);
  expect(['ApiFunctionsearch', 'ApiHandler', 'ApiAuthorizer'].map(grantsOf)).toEqual([
    UPDATE,
    [],
    [],
  ]);
  expect(variablesOf('search').GATEBIND_RATE_LIMITS_TABLE).toBe('ApiTablegatebindratelimits');
  expect(JSON.stringify(json)).toContain('ratelimit-policy');
  expect(warnings).toEqual([]);
});

test('a limit that is on no route gets a warning, until tableActions grants its write', async () => {
  const bare = await synth([FREE]);
  expect([bare.grantsOf('ApiHandler'), bare.warnings.length]).toEqual([[], 1]);
  const granted = await synth([FREE], { tableActions: { 'gatebind-rate-limits': ['UpdateItem'] } });
  expect([granted.grantsOf('ApiHandler'), granted.warnings]).toEqual([UPDATE, []]);
});
