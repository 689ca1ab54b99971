import { hashSecret, PLACE } from '../../runtime/auth/index.ts';
import { checkOptions } from '../../runtime/http/index.ts';
import type { SessionRecord, SessionStore } from '../../runtime/schemes/session/index.ts';
import type { Setting } from '../../runtime/settings/index.ts';
import { storeCall } from '../client-call.ts';
import { fromFields, SESSION_FORMAT, toFields } from '../session-fields.ts';
import { close, type RedisClient, type Run, runnerFor, unwrap } from './client.ts';
import * as scripts from './scripts.ts';

interface RedisOptions {
  /** A client, or a function that creates it on first use, so that importing the app does no I/O. */
  readonly client: Setting<RedisClient>;
  /** The prefix of every Redis key. Default `gatebind:`. */
  readonly prefix?: string;
  /** The limit on each operation. Default 3,000. */
  readonly timeoutMs?: number;
}

/**
 * Keeps sessions in Redis, through your own client.
 *
 * @example
 * const browser = session({ store: redisSessions({ client: () => createClient({ url }).connect() }) });
 */
export function redisSessions(options: RedisOptions): SessionStore {
  const owner = 'redisSessions()';
  checkOptions(owner, options, ['client', 'prefix', 'timeoutMs']);
  const { prefix = 'gatebind:' } = options;
  if (typeof prefix !== 'string') throw new TypeError(`${owner}: prefix must be text.`);
  const call = storeCall(owner, options, { adapt: runnerFor, unwrap, close });
  const sessionKey = (hash: string) => `${prefix}session:${hash}`;
  const ownerKey = (id: string) => `${prefix}owner:${hashSecret(id)}`;
  const texts = (reply: unknown) => (reply as unknown[]).map(String);

  async function read(run: Run, hash: string): Promise<SessionRecord | undefined> {
    const flat = texts(await run(scripts.GET, sessionKey(hash)));
    const pairs = flat.flatMap((name, index) => (index % 2 === 0 ? [[name, flat[index + 1]]] : []));
    return pairs.length > 0 ? fromFields(Object.fromEntries(pairs)) : undefined;
  }

  return {
    [PLACE]: `${owner} ${prefix}`,

    put: (hash, record) =>
      call(async (run) => {
        const now = Date.now();
        const life = Math.max(1, Math.ceil(record.expiresAt - now));
        await run(scripts.PUT, sessionKey(hash), life, ...Object.entries(toFields(record)).flat());
        await run(scripts.INDEX, ownerKey(record.id), life, record.expiresAt, hash, now);
      }),

    // Redis may evict an index and keep its sessions, which `deleteAll` could then not find. So a
    // session counts only while its owner's index holds it.
    get: (hash) =>
      call(async (run) => {
        const record = await read(run, hash);
        const isIndexed =
          record && Number(await run(scripts.IS_INDEXED, ownerKey(record.id), hash)) === 1;
        return isIndexed ? record : undefined;
      }),

    list: (id) =>
      call(async (run) => {
        const hashes = texts(await run(scripts.INDEXED, ownerKey(id)));
        const all = await Promise.all(
          hashes.map(async (hash) => ({ hash, record: await read(run, hash) })),
        );
        return all.flatMap(({ hash, record }) => (record ? { hash, record } : []));
      }),

    touch: (hash, lastUsedAt) =>
      call(async (run) => void (await run(scripts.TOUCH, sessionKey(hash), lastUsedAt))),

    setData: (hash, scheme, data) =>
      call(
        async (run) =>
          Number(await run(scripts.SET_DATA, sessionKey(hash), SESSION_FORMAT, scheme, data)) === 1,
      ),

    rotate: (hash, seen, next) =>
      call(async (run) => Number(await run(scripts.ROTATE, sessionKey(hash), seen, next)) === 1),

    delete: (hash) =>
      call(async (run) => {
        const id = String(await run(scripts.DELETE, sessionKey(hash)));
        if (id) await run(scripts.UNINDEX, ownerKey(id), hash);
      }),

    deleteAll: (id) =>
      call(async (run) => {
        const hashes = texts(await run(scripts.DROP_INDEX, ownerKey(id)));
        await Promise.all(hashes.map((hash) => run(scripts.DELETE, sessionKey(hash))));
      }),
  };
}
