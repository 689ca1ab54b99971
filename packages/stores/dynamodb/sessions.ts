import type { CreateTableCommandInput } from '@aws-sdk/client-dynamodb';
import { hashSecret } from '../../runtime/auth/index.ts';
import { checkOptions } from '../../runtime/http/index.ts';
import type { SessionRecord, SessionStore } from '../../runtime/schemes/session/index.ts';
import { fromItem, numberValue, toItem, VERSION } from './record.ts';
import { type Item, TABLE_OPTIONS, Table, type TableKind, type TableOptions } from './table.ts';

export interface DynamoSessions extends SessionStore {
  /** A CreateTable input. Turn TTL on for the attribute `ttl`, to have old sessions deleted. */
  readonly tableDefinition: CreateTableCommandInput;
}

const SESSIONS: TableKind = {
  holds: 'sessions',
  fallback: { name: 'gatebind-sessions', variable: 'GATEBIND_SESSIONS_TABLE' },
  keys: [
    { name: 'pk', type: 'S' },
    { name: 'sk', type: 'S' },
  ],
  ttlAttribute: 'ttl',
  authActions: ['GetItem', 'UpdateItem'],
  handlerActions: ['PutItem', 'UpdateItem', 'DeleteItem', 'Query'],
};

const sessionKey = (hash: string) => ({ pk: { S: `session#${hash}` }, sk: { S: 'session' } });

// Each session has a pointer in its owner's partition. Unlike a secondary index, it can be read
// consistently, so `deleteAll` sees a session made the instant before. The id is hashed to fit a key.
const ownerPartition = (id: string) => ({ S: `owner#${hashSecret(id)}` });
const pointerKey = (id: string, hash: string): Item => ({
  pk: ownerPartition(id),
  sk: { S: hash },
});

const CALLS_AT_ONCE = 25;

const queryOf = (partition: { S: string }) => ({
  KeyConditionExpression: 'pk = :partition',
  ExpressionAttributeValues: { ':partition': partition },
  ConsistentRead: true,
  Limit: CALLS_AT_ONCE,
});

/**
 * Keeps sessions in DynamoDB, by default in the table `gatebind-sessions`.
 *
 * @example
 * const browser = session({ store: dynamoSessions({ table: 'sessions' }), cookie: 'sid' });
 */
export function dynamoSessions(options: TableOptions = {}): DynamoSessions {
  checkOptions('dynamoSessions()', options, TABLE_OPTIONS);
  const table = new Table('dynamoSessions()', options, SESSIONS);
  const put = (Item: Item) => table.send('PutItem', { Item });
  const remove = (Key: Item) => table.send('DeleteItem', { Key, ReturnValues: 'ALL_OLD' });

  async function* hashesOf(id: string): AsyncGenerator<string[]> {
    for await (const pointers of table.pages('Query', queryOf(ownerPartition(id)))) {
      yield pointers.map((pointer) => String(pointer.sk?.S));
    }
  }

  return {
    table: table.use,
    get tableDefinition() {
      return table.definition;
    },

    // A session is both written and deleted before its pointer. So even after a failure or a race,
    // every token that was handed out and still works has a pointer for `deleteAll` to find.
    async put(hash, record) {
      const ttl = Math.ceil(record.expiresAt / 1000);
      await put({ ...toItem({ ...record, ttl }), ...sessionKey(hash) });
      await put({ ...toItem({ ttl }), ...pointerKey(record.id, hash) });
    },

    async get(hash) {
      const item = await table.get(sessionKey(hash));
      return item && recordOf(item);
    },

    async list(id) {
      const found: { hash: string; record: SessionRecord }[] = [];
      for await (const hashes of hashesOf(id)) {
        // A handler behind an authorizer is granted `Query`, but not `GetItem`.
        const read = (hash: string) => table.send('Query', queryOf(sessionKey(hash).pk));
        for (const [index, page] of (await Promise.all(hashes.map(read))).entries()) {
          const [item] = page?.Items ?? [];
          if (item) found.push({ hash: String(hashes[index]), record: recordOf(item) });
        }
      }
      return found;
    },

    async touch(hash, lastUsedAt, seen = lastUsedAt) {
      await table.send('UpdateItem', {
        Key: sessionKey(hash),
        UpdateExpression: 'SET lastUsedAt = :now',
        // An update creates what it does not find, which would revive a revoked session.
        ConditionExpression: 'attribute_exists(pk) AND lastUsedAt < :now AND lastUsedAt <= :seen',
        ExpressionAttributeValues: { ':now': numberValue(lastUsedAt), ':seen': numberValue(seen) },
      });
    },

    async setData(hash, scheme, data) {
      const updated = await table.send('UpdateItem', {
        Key: sessionKey(hash),
        UpdateExpression: 'SET #data = :data',
        // This condition also fails for a revoked session, whose item has been deleted.
        ConditionExpression: '#scheme = :scheme AND #version = :version',
        ExpressionAttributeNames: { '#data': 'data', '#scheme': 'scheme', '#version': 'version' },
        ExpressionAttributeValues: {
          ':data': { S: data },
          ':scheme': { S: scheme },
          ':version': numberValue(VERSION),
        },
      });
      return updated !== undefined;
    },

    async rotate(hash, seen, next) {
      const updated = await table.send('UpdateItem', {
        Key: sessionKey(hash),
        UpdateExpression: 'SET #refresh = :next',
        // This condition also fails for a revoked session, whose item has been deleted.
        ConditionExpression: '#refresh = :seen',
        ExpressionAttributeNames: { '#refresh': 'refresh' },
        ExpressionAttributeValues: { ':seen': { S: seen }, ':next': { S: next } },
      });
      return updated !== undefined;
    },

    async delete(hash) {
      const id = (await remove(sessionKey(hash)))?.Attributes?.id?.S;
      if (id !== undefined) await remove(pointerKey(id, hash));
    },

    async deleteAll(id) {
      for await (const hashes of hashesOf(id)) {
        await Promise.all(hashes.map((hash) => remove(sessionKey(hash))));
        await Promise.all(hashes.map((hash) => remove(pointerKey(id, hash))));
      }
    },
  };
}

function recordOf(item: Item): SessionRecord {
  return fromItem<SessionRecord>(item, {
    scheme: 'string',
    id: 'string',
    roles: 'strings',
    scopes: 'strings',
    data: 'string',
    createdAt: 'number',
    lastUsedAt: 'number',
    expiresAt: 'number',
    userAgent: 'string?',
    refresh: 'string?',
  });
}
