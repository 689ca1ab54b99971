import {
  type CreateTableCommandInput,
  DeleteItemCommand,
  PutItemCommand,
  UpdateItemCommand,
} from '@aws-sdk/client-dynamodb';
import { hashSecret, type LoginThrottle } from '../auth/index.ts';
import { checkOptions, checkPositive, unavailable } from '../http/index.ts';
import { fromItem, toItem, VERSION } from './record.ts';
import { type Item, TABLE_OPTIONS, Table, type TableKind, type TableOptions } from './table.ts';

export interface DynamoThrottle extends LoginThrottle {
  /** A CreateTable input. Turn TTL on for the attribute `ttl`, to have old counts deleted. */
  readonly tableDefinition: CreateTableCommandInput;
}

interface ThrottleOptions extends TableOptions {
  /** Failures for one account from one address. Default 5. */
  readonly perAccountAndAddress?: number;
  /** Failures from one address, for any accounts. Default 50. */
  readonly perAddress?: number;
  /** Failures for one account, from any addresses. Default 25. */
  readonly perAccount?: number;
  /** How long a count lasts, from its first attempt. Default 15 minutes. */
  readonly windowSeconds?: number;
}

const ATTEMPTS: TableKind = {
  holds: 'login-attempts',
  fallback: { name: 'gatebind-login-attempts', variable: 'GATEBIND_LOGIN_ATTEMPTS_TABLE' },
  keys: [{ name: 'pk', type: 'S' }],
  ttlAttribute: 'ttl',
  checkActions: [],
  handlerActions: ['GetItem', 'PutItem', 'UpdateItem', 'DeleteItem'],
};

/** An attempt's place in one count. */
interface Place {
  readonly Key: Item;
  readonly endsAt: number;
}

/**
 * Counts failed logins in DynamoDB, by default in the table `gatebind-login-attempts`.
 *
 * @example
 * loginRoute('POST /login', { scheme, verify, throttle: dynamoThrottle({ perAccountAndAddress: 3 }) });
 */
export function dynamoThrottle(options: ThrottleOptions = {}): DynamoThrottle {
  const owner = 'dynamoThrottle()';
  const {
    perAccountAndAddress = 5,
    perAddress = 50,
    perAccount = 25,
    windowSeconds = 900,
  } = options;
  const numbers = { perAccountAndAddress, perAddress, perAccount, windowSeconds };
  checkOptions(owner, options, [...TABLE_OPTIONS, ...Object.keys(numbers)]);
  checkPositive(owner, numbers);
  const table = new Table(owner, options, ATTEMPTS);
  const number = (value: number) => ({ N: String(value) });

  const add = (Key: Item, amount: number, condition: string, values: Item) =>
    table.send(
      new UpdateItemCommand({
        TableName: table.name,
        Key,
        UpdateExpression: 'ADD attempts :amount',
        ConditionExpression: `#version = :version AND ${condition}`,
        ExpressionAttributeNames: { '#version': 'version' },
        ExpressionAttributeValues: {
          ':amount': number(amount),
          ':version': number(VERSION),
          ...values,
        },
        ReturnValues: 'ALL_NEW',
      }),
    );

  /** Each write is conditional, so of any number of attempts at once, no more than `limit` get a place. */
  async function enter(Key: Item, limit: number): Promise<Place & { readonly isFull?: true }> {
    for (let round = 0; round < 10; round++) {
      const now = Date.now();
      const values = { ':now': number(now), ':limit': number(limit) };
      const joined = await add(Key, 1, 'endsAt > :now AND attempts < :limit', values);
      if (joined) return { Key, endsAt: Number(joined.Attributes?.endsAt?.N) };

      const item = await table.get(Key);
      const count =
        item &&
        fromItem<{ attempts: number; endsAt: number }>(item, {
          attempts: 'number',
          endsAt: 'number',
        });
      if (count && count.endsAt > now) {
        if (count.attempts >= limit) return { Key, endsAt: count.endsAt, isFull: true };
        continue;
      }
      const endsAt = now + Math.ceil(windowSeconds * 1000);
      const first = new PutItemCommand({
        TableName: table.name,
        Item: { ...toItem({ attempts: 1, endsAt, ttl: Math.ceil(endsAt / 1000) }), ...Key },
        ConditionExpression: 'attribute_not_exists(pk) OR endsAt <= :now',
        ExpressionAttributeValues: { ':now': number(now) },
      });
      if (await table.send(first)) return { Key, endsAt };
    }
    throw unavailable(new Error(`${owner} found a count changed each time that it looked.`));
  }

  /** Only from the window that it joined. */
  const leave = ({ Key, endsAt }: Place) =>
    add(Key, -1, 'endsAt = :endsAt AND attempts > :none', {
      ':endsAt': number(endsAt),
      ':none': number(0),
    });

  return {
    table: table.use,
    get tableDefinition() {
      return table.definition;
    },
    async take({ account, address }) {
      // The narrowest first, so that one address cannot use up an account's attempts.
      const counts = [
        ['account and address', [account, address], perAccountAndAddress],
        ['address', [address], perAddress],
        ['account', [account], perAccount],
      ] as const;
      const places: Place[] = [];
      for (const [by, parts, limit] of counts) {
        const pk = `${by.replaceAll(' ', '-')}#${hashSecret(JSON.stringify(parts))}`;
        const place = await enter({ pk: { S: pk } }, limit);
        if (place.isFull) {
          await Promise.all(places.map(leave));
          return {
            by,
            retryAfterSeconds: Math.max(1, Math.ceil((place.endsAt - Date.now()) / 1000)),
          };
        }
        places.push(place);
      }
      const [narrowest, ...wider] = places;
      return {
        async forgive() {
          const clear = new DeleteItemCommand({ TableName: table.name, Key: narrowest?.Key });
          await Promise.all([table.send(clear), ...wider.map(leave)]);
        },
      };
    },
  };
}
