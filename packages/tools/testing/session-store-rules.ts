import { deepStrictEqual, ok, strictEqual } from 'node:assert';
import type { SessionRecord, SessionStore } from '../../runtime/schemes/session/index.ts';

type Stored = { readonly hash: string; readonly record: SessionRecord };

/** A store, and an account that has no sessions in it yet. */
export interface Fixture extends Required<Pick<SessionStore, 'setData' | 'list'>> {
  readonly store: SessionStore;
  readonly id: string;
  newHash(): string;
  put(changes?: Partial<SessionRecord>): Promise<Stored>;
}

/**
 * Normalises a record: a store may return extra fields, and some test runners' arrays come from
 * another realm.
 */
function plain(record: SessionRecord) {
  const { scheme, id, data, createdAt, lastUsedAt, expiresAt, userAgent, refresh } = record;
  const [roles, scopes] = [record.roles, record.scopes].map((list) =>
    Array.isArray(list) ? [...list] : list,
  );
  return { scheme, id, roles, scopes, data, createdAt, lastUsedAt, expiresAt, userAgent, refresh };
}

export async function assertStored(
  store: SessionStore,
  hash: string,
  expected: SessionRecord | undefined,
) {
  const found = await store.get(hash);
  deepStrictEqual(found && plain(found), expected && plain(expected));
}

export const many = <T>(count: number, make: (index: number) => Promise<T>) =>
  Promise.all(Array.from({ length: count }, (_, index) => make(index)));

async function staysDeleted(
  { store, put }: Fixture,
  write: (hash: string) => Promise<unknown>,
): Promise<void> {
  await many(10, async () => {
    const { hash } = await put();
    await Promise.all([write(hash), store.delete(hash), write(hash)]);
    ok((await write(hash)) !== true, 'The store reported that it wrote to a deleted session.');
    await assertStored(store, hash, undefined);
  });
}

/** Ids that a collation, a pattern match or a key prefix might confuse with `id`. */
const lookalikes = (id: string) => [id.toUpperCase(), `${id} `, `${id}:x`, id.replace('o', 'ó')];

export const RULES: Readonly<Record<string, (fixture: Fixture) => Promise<void>>> = {
  async 'gives back a session as it was put, and undefined for any other'({ store, put, newHash }) {
    const { hash, record } = await put();
    await assertStored(store, hash, record);
    await assertStored(store, newHash(), undefined);
  },
  async 'keeps any text, empty lists and large data'({ store, put, id }) {
    const text = `'"\\;, %_*?{}\n Żółw 亀 🐢`;
    const data = JSON.stringify({ text, bulk: 'x'.repeat(100_000) });
    for (const changes of [
      { id: id + text.repeat(20), roles: [text, ''], data, userAgent: text },
      { roles: [], scopes: [] },
    ]) {
      const { hash, record } = await put(changes);
      await assertStored(store, hash, record);
    }
  },
  async 'is not changed by a change to what it gave'({ store, put }) {
    const { hash, record } = await put();
    const roles = (await store.get(hash))?.roles ?? [];
    Reflect.set(roles, 0, 'admin');
    await assertStored(store, hash, record);
  },
  async 'touch moves lastUsedAt forward only, and changes nothing else'({ store, put }) {
    const { hash, record } = await put();
    await many(10, (index) => store.touch(hash, record.lastUsedAt + 10 - index));
    await store.touch(hash, record.lastUsedAt + 1);
    await assertStored(store, hash, { ...record, lastUsedAt: record.lastUsedAt + 10 });
  },
  'touch never brings back a deleted session': (fixture) =>
    staysDeleted(fixture, (hash) => fixture.store.touch(hash, Date.now())),
  'setData never brings back a deleted session': (fixture) =>
    staysDeleted(fixture, (hash) => fixture.setData(hash, 'session', '{}')),
  async 'setData replaces the data for its own scheme only'({ store, put, setData }) {
    const { hash, record } = await put();
    for (const _ of ['new', 'the same'])
      strictEqual(await setData(hash, record.scheme, '{"n":2}'), true);
    for (const other of ['other', 'SESSION', 'session '])
      strictEqual(await setData(hash, other, '{}'), false);
    await assertStored(store, hash, { ...record, data: '{"n":2}' });
  },
  async 'touch and setData at once both hold'({ store, put, setData }) {
    const { hash, record } = await put();
    const lastUsedAt = record.lastUsedAt + 1;
    await Promise.all([store.touch(hash, lastUsedAt), setData(hash, record.scheme, '{}')]);
    await assertStored(store, hash, { ...record, lastUsedAt, data: '{}' });
  },
  async 'delete ends one session, and may be repeated'({ store, put }) {
    const [gone, kept] = [await put(), await put()];
    await store.delete(gone.hash);
    await store.delete(gone.hash);
    await assertStored(store, gone.hash, undefined);
    await assertStored(store, kept.hash, kept.record);
  },
  async 'deleteAll ends every session of exactly that id'({ store, put, id }) {
    const others = await Promise.all(lookalikes(id).map((other) => put({ id: other })));
    const own = await many(60, (index) => put({ scheme: index % 2 ? 'session' : 'other' }));
    await store.deleteAll(id);
    await store.deleteAll(id);
    for (const { hash } of own) await assertStored(store, hash, undefined);
    for (const { hash, record } of [...others, await put()])
      await assertStored(store, hash, record);
  },
  async 'list gives every session of exactly that id, as it is now'({ store, put, list, id }) {
    strictEqual((await list(id)).length, 0);
    await Promise.all(lookalikes(id).map((other) => put({ id: other })));
    const own = await many(60, () => put());
    await store.delete((await put()).hash);
    const { hash, record } = await put({ scheme: 'other' });
    await store.touch(hash, record.lastUsedAt + 1);
    const sorted = (all: readonly Stored[]) =>
      [...all]
        .map((one) => ({ hash: one.hash, ...plain(one.record) }))
        .sort((a, b) => (a.hash < b.hash ? -1 : 1));
    const touched = { hash, record: { ...record, lastUsedAt: record.lastUsedAt + 1 } };
    deepStrictEqual(sorted(await list(id)), sorted([...own, touched]));
  },
  async 'a brief session does not hide another from deleteAll'({ store, put, id }) {
    const { hash, record } = await put();
    await put({ expiresAt: Date.now() + 20 });
    // Wait out a TTL that the store has rounded up to a whole second.
    await new Promise((resolve) => setTimeout(resolve, 1100));
    await assertStored(store, hash, record);
    await store.deleteAll(id);
    await assertStored(store, hash, undefined);
  },
};
