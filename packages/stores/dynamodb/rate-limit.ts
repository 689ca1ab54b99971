import type { CreateTableCommandInput, ThrottlingReason } from '@aws-sdk/client-dynamodb';
import {
  buildRateLimit,
  type CallerKind,
  RATE_LIMIT_OPTIONS,
  type RateLimit,
  type RateLimitOptions,
  type Tally,
} from '../../runtime/auth/index.ts';
import { checkOptions, type Principal, unavailable } from '../../runtime/http/index.ts';
import { numberValue, VERSION } from './record.ts';
import { TABLE_OPTIONS, Table, type TableKind, type TableOptions } from './table.ts';

export interface DynamoRateLimit<Caller = unknown> extends RateLimit<Caller> {
  /** A CreateTable input. Turn TTL on for the attribute `ttl`, to have old counters deleted. */
  readonly tableDefinition: CreateTableCommandInput;
}

type Options<Caller> = RateLimitOptions<Caller> & TableOptions;

const RATE_LIMITS: TableKind = {
  holds: 'rate-limits',
  fallback: { name: 'gatebind-rate-limits', variable: 'GATEBIND_RATE_LIMITS_TABLE' },
  keys: [{ name: 'pk', type: 'S' }],
  ttlAttribute: 'ttl',
  authActions: [],
  // `UpdateItem` is granted for each route that has a limit, and so not by default.
  handlerActions: [],
};

/** A counter outlives its window by this long, in case an instance's clock is behind DynamoDB's. */
const GRACE_SECONDS = 300;

/**
 * Limits each caller's requests, with counters in DynamoDB, by default in the table
 * `gatebind-rate-limits`. Give the result as the `rateLimit` of a route or a group, or use it as a
 * Middy middleware after `http()` and any `authenticate()`.
 *
 * @example
 * route('GET /search', { auth: [partner], rateLimit: dynamoRateLimit({ limit: 100, windowSeconds: 60 }), handler });
 */
export function dynamoRateLimit(
  options: Options<unknown> & { readonly limit: number; readonly by?: CallerKind },
): DynamoRateLimit;
/**
 * A limit whose `limit` or `by` is a function of the caller. If you give the function's parameter a
 * type, each route that has the limit must give callers of that type.
 *
 * @example
 * dynamoRateLimit({ limit: (caller: Principal) => (caller.roles.includes('paid') ? 1000 : 10), windowSeconds: 60 });
 */
export function dynamoRateLimit<Caller = Principal | undefined>(
  options: Options<Caller>,
): DynamoRateLimit<Caller>;
export function dynamoRateLimit(options: Options<Principal | undefined>): DynamoRateLimit<never> {
  const owner = 'dynamoRateLimit()';
  checkOptions(owner, options, [...RATE_LIMIT_OPTIONS, ...TABLE_OPTIONS]);
  let forgetCounts: (() => void) | undefined;
  const table = new Table(owner, options, { ...RATE_LIMITS, forget: () => forgetCounts?.() });
  const counter = { add: (tally: Tally) => addRequest(table, tally), isHotKey };
  const built = buildRateLimit(owner, options, counter, table.use);
  forgetCounts = () => built.limiter.known.clear();
  return {
    ...built,
    get tableDefinition() {
      return table.definition;
    },
  };
}

/** If the SDK repeats a write whose answer was lost, the request counts twice, and never not at all. */
async function addRequest(
  table: Table,
  { key, limit, endsAt }: Tally,
): Promise<number | undefined> {
  const updated = await table.send('UpdateItem', {
    Key: { pk: { S: key } },
    UpdateExpression: 'ADD #requests :one SET #version = :version, #ttl = :ttl',
    ConditionExpression: 'attribute_not_exists(pk) OR (#version = :version AND #requests < :limit)',
    ExpressionAttributeNames: { '#requests': 'requests', '#version': 'version', '#ttl': 'ttl' },
    ExpressionAttributeValues: {
      ':one': numberValue(1),
      ':limit': numberValue(limit),
      ':version': numberValue(VERSION),
      ':ttl': numberValue(endsAt / 1000 + GRACE_SECONDS),
    },
    ReturnValues: 'ALL_NEW',
  });
  if (!updated) return undefined;
  const count = Number(updated.Attributes?.requests?.N);
  if (count >= 1) return count;
  throw unavailable(new Error(`The DynamoDB table ${table.name} answered with no count.`));
}

/** DynamoDB's exceptions spell their list of reasons in two ways. */
function isHotKey(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { ThrottlingReasons, throttlingReasons } = Object(error);
  const reasons: ThrottlingReason[] = ThrottlingReasons ?? throttlingReasons ?? [];
  return reasons.some(({ reason }) => reason?.includes('KeyRange')) || isHotKey(error.cause);
}
