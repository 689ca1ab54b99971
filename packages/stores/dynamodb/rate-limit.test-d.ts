// Compiled by test/types.test.ts. Each @ts-expect-error marks a program that must not compile.
import middy from '@middy/core';
import {
  apiKey,
  authenticate,
  group,
  http,
  memorySessions,
  type Principal,
  route,
  session,
} from 'gatebind';
import { dynamoRateLimit } from 'gatebind/dynamodb';
import { z } from 'zod';

const partner = apiKey({ keys: { acme: 'secret' }, claims: z.object({ quota: z.int() }) });
const browser = session({ store: memorySessions() });
const [windowSeconds, handler] = [60, () => 'ok'];

const fixed = dynamoRateLimit({ limit: 10, windowSeconds });
const anyone = dynamoRateLimit({ limit: (caller) => (caller ? 100 : 10), windowSeconds });
const byPlan = dynamoRateLimit({
  limit: ({ claims }: Principal<{ quota: number }>) => claims.quota,
  windowSeconds,
});

route('GET /', { auth: 'public', rateLimit: [fixed, anyone], handler });
group('/', { auth: [partner], rateLimit: byPlan }).route('GET /', {
  rateLimit: [fixed, anyone, byPlan],
  handler: (_, { principal }): string => principal.keyId,
});
// @ts-expect-error An anonymous caller has no claims.
route('GET /', { auth: [partner, 'anonymous'], rateLimit: byPlan, handler });
// @ts-expect-error A session has no quota.
route('GET /', { auth: [partner, browser], rateLimit: byPlan, handler });
// @ts-expect-error A session has no keyId.
route('GET /', { auth: [partner, browser], handler: (_, { principal }) => principal.keyId });
// @ts-expect-error A limit is a number.
dynamoRateLimit({ limit: () => '10', windowSeconds });

middy()
  .use(http())
  .use(authenticate(partner))
  .use(byPlan)
  .handler((event): string => event.principal.keyId);
