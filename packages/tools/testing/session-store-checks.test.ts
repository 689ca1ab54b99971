import { memorySessions } from 'gatebind';
import { sessionStoreChecks } from 'gatebind/testing';
import { describe, expect, test } from 'vitest';
import { testSessionStore } from '../../../test/support/session-store.ts';

describe('memorySessions', () => testSessionStore(memorySessions));

/** Reads, waits, and writes the whole record back. */
const rewriting =
  (store, change) =>
  async (hash, ...rest) => {
    const record = await store.get(hash);
    const changed = record && change(record, ...rest);
    if (changed) await store.put(hash, changed);
    return Boolean(changed);
  };

test.each([
  [
    'keeps whole seconds',
    'as it was put',
    (store) => ({
      put: (hash, record) =>
        store.put(hash, { ...record, createdAt: Math.floor(record.createdAt / 1000) }),
    }),
  ],
  [
    'cuts long data',
    'large data',
    (store) => ({
      put: (hash, record) => store.put(hash, { ...record, data: record.data.slice(0, 65_535) }),
    }),
  ],
  [
    'shares its records',
    'not changed',
    (store, seen = new Map()) => ({
      get: async (hash) => seen.get(hash) ?? seen.set(hash, await store.get(hash)).get(hash),
    }),
  ],
  [
    'moves time back',
    'forward only',
    (store) => ({ touch: rewriting(store, (record, lastUsedAt) => ({ ...record, lastUsedAt })) }),
  ],
  [
    'writes back what it read',
    'setData never',
    (store) => ({
      setData: rewriting(
        store,
        (record, scheme, data) => record.scheme === scheme && { ...record, data },
      ),
    }),
  ],
  [
    'ignores the scheme',
    'own scheme',
    (store) => ({ setData: (hash, _, data) => store.setData(hash, 'session', data) }),
  ],
  [
    'revives on touch',
    'touch never',
    (store) => ({ setData: undefined, touch: rewriting(store, (record) => record) }),
  ],
  [
    'gives its index the life of the last session',
    'brief session',
    (store, index = {}) => ({
      put(hash, record) {
        index.until = Date.now() + Math.ceil((record.expiresAt - Date.now()) / 1000) * 1000;
        return store.put(hash, record);
      },
      deleteAll: async (id) => Date.now() < index.until && store.deleteAll(id),
    }),
  ],
  ['deletes nothing', 'delete ends', () => ({ async delete() {} })],
  [
    'ignores case',
    'deleteAll',
    (store) => ({
      deleteAll: (id) => Promise.all([store.deleteAll(id), store.deleteAll(id.toUpperCase())]),
    }),
  ],
  [
    'lists one page',
    'list gives',
    (store) => ({ list: async (id) => (await store.list(id)).slice(0, 50) }),
  ],
  [
    'drops the refresh state',
    'rotate replaces',
    (store) => ({ put: (hash, { refresh, ...record }) => store.put(hash, record) }),
  ],
  [
    'compares and sets in two steps',
    'exactly one',
    (store) => ({
      rotate: rewriting(
        store,
        (record, seen, refresh) => record.refresh === seen && { ...record, refresh },
      ),
    }),
  ],
  ['cannot list', 'list gives', () => ({ list: undefined })],
])('a store that %s fails the check "%s"', async (_, name, flaw) => {
  const store = memorySessions();
  const { run } = sessionStoreChecks(() => ({ ...store, ...flaw(store) })).find((one) =>
    one.name.includes(name),
  );
  await expect(run()).rejects.toThrow();
});

test('a store with no rotate passes the checks of rotate', async () => {
  const checks = sessionStoreChecks(() => ({ ...memorySessions(), rotate: undefined }));
  const ofRotate = checks.filter(({ name }) => name.includes('rotate'));
  expect(await Promise.all(ofRotate.map(({ run }) => run()))).toHaveLength(4);
});
