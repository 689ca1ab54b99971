import { randomBytes } from 'node:crypto';
import type { CreateTableCommandInput } from '@aws-sdk/client-dynamodb';
import { completeIdentity, hashSecret, newSecret, sameHash } from '../../runtime/auth/index.ts';
import { checkOptions, type Principal, toJson } from '../../runtime/http/index.ts';
import type { ApiKeyRecord, ApiKeyStore } from '../../runtime/schemes/api-key/index.ts';
import { fromItem, numberValue, toItem } from './record.ts';
import { type Item, TABLE_OPTIONS, Table, type TableKind, type TableOptions } from './table.ts';

export interface DynamoApiKeys extends ApiKeyStore {
  /** A CreateTable input. */
  readonly tableDefinition: CreateTableCommandInput;
  /** Refuses the key from the next request on. Gives `false` if no key has this id. */
  revoke(keyId: string): Promise<boolean>;
  /** Every key, revoked and expired ones too, oldest first. It scans the table. */
  list(): Promise<ListedKey[]>;
}

/** An issued key's metadata. The key itself is never stored. */
interface ListedKey extends Omit<Principal, 'scheme'> {
  readonly keyId: string;
  readonly createdAt: Date;
  readonly expiresAt: Date | undefined;
  readonly revokedAt: Date | undefined;
}

type StoredKey = Omit<ApiKeyRecord, 'claims' | 'keyId'> & { hash: string; claims: string };

const STORED = {
  hash: 'string',
  id: 'string',
  roles: 'strings',
  scopes: 'strings',
  claims: 'string',
  expiresAt: 'number?',
  revokedAt: 'number?',
} as const;

const API_KEYS: TableKind = {
  holds: 'api-keys',
  fallback: { name: 'gatebind-api-keys', variable: 'GATEBIND_API_KEYS_TABLE' },
  keys: [{ name: 'keyId', type: 'S' }],
  authActions: ['GetItem'],
  // A function that can write to this table can issue keys, so writes are granted only on request.
  handlerActions: [],
};

const KEY = /^[a-z][a-z\d]{1,15}_([\da-f]{24})_[\w-]{43}$/;

/**
 * Keeps the hashes of API keys in DynamoDB, by default in the table `gatebind-api-keys`. A key
 * reads `<prefix>_<keyId>_<secret>`, so that people and secret scanners can recognise one.
 *
 * @param options.prefix For new keys; older ones keep working. Default `gbk`.
 * @example
 * const keys = dynamoApiKeys();
 * const partner = apiKey({ store: keys });
 * const { key, keyId } = await keys.issue({ id: 'acme', scopes: ['invoices:read'] });
 */
export function dynamoApiKeys(
  options: TableOptions & { readonly prefix?: string } = {},
): DynamoApiKeys {
  checkOptions('dynamoApiKeys()', options, [...TABLE_OPTIONS, 'prefix']);
  const { prefix = 'gbk' } = options;
  if (!/^[a-z][a-z\d]{1,15}$/.test(prefix)) {
    throw new TypeError(
      'dynamoApiKeys(): prefix must be 2 to 16 lower-case letters and digits, a letter first.',
    );
  }
  const table = new Table('dynamoApiKeys()', options, API_KEYS);

  return {
    table: table.use,
    get tableDefinition() {
      return table.definition;
    },

    async issue(holder) {
      checkOptions('issue()', holder, ['id', 'roles', 'scopes', 'claims', 'expiresAt']);
      const identity = completeIdentity('issue()', holder);
      const { claims = {}, expiresAt } = holder;
      if (expiresAt !== undefined && !(expiresAt instanceof Date && expiresAt.getTime() > 0)) {
        throw new TypeError('issue(): expiresAt must be a valid Date.');
      }
      const keyId = randomBytes(12).toString('hex');
      const key = `${prefix}_${keyId}_${newSecret()}`;
      const Item = toItem({
        ...identity,
        keyId,
        hash: hashSecret(key),
        claims: toJson(claims),
        createdAt: Date.now(),
        expiresAt: expiresAt?.getTime(),
      });
      await table.send('PutItem', { Item });
      return { key, keyId };
    },

    async find(key) {
      const [, keyId] = KEY.exec(key) ?? [];
      const item = keyId && (await table.get({ keyId: { S: keyId } }));
      if (!item) return undefined;
      const { hash, claims, ...record } = fromItem<StoredKey>(item, STORED);
      return sameHash(hash, hashSecret(key))
        ? { ...record, keyId, claims: JSON.parse(claims) }
        : undefined;
    },

    async revoke(keyId) {
      // Passing the key itself is an easy slip, and must not look like "nothing to revoke".
      if (KEY.test(keyId))
        throw new TypeError('revoke() takes the keyId, which is the middle part of the key.');
      if (!/^[\da-f]{24}$/.test(keyId)) return false;
      const updated = await table.send('UpdateItem', {
        Key: { keyId: { S: keyId } },
        UpdateExpression: 'SET revokedAt = if_not_exists(revokedAt, :now)',
        ConditionExpression: 'attribute_exists(keyId)',
        ExpressionAttributeValues: { ':now': numberValue(Date.now()) },
      });
      return updated !== undefined;
    },

    async list() {
      const found: ListedKey[] = [];
      for await (const items of table.pages('Scan', { ConsistentRead: true })) {
        found.push(...items.map(toListed));
      }
      return found.sort((a, b) => a.createdAt.getTime() - b.createdAt.getTime());
    },
  };
}

function toListed(item: Item): ListedKey {
  const { keyId, id, roles, scopes, claims, createdAt, expiresAt, revokedAt } = fromItem<
    StoredKey & { keyId: string; createdAt: number }
  >(item, { ...STORED, keyId: 'string', createdAt: 'number' });
  const dateOf = (time: number | undefined) => (time === undefined ? undefined : new Date(time));
  return {
    keyId,
    id,
    roles,
    scopes,
    claims: JSON.parse(claims),
    createdAt: new Date(createdAt),
    expiresAt: dateOf(expiresAt),
    revokedAt: dateOf(revokedAt),
  };
}
