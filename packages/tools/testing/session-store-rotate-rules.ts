import { ok, strictEqual } from 'node:assert';
import type { SessionStore } from '../../runtime/schemes/session/index.ts';
import { assertStored, type Fixture, many } from './session-store-rules.ts';

type Rotate = NonNullable<SessionStore['rotate']>;

/** A store with no `rotate` passes, since only an app with refresh tokens needs the method. */
const ifRotates =
  (rule: (fixture: Fixture, rotate: Rotate) => Promise<void>) => async (fixture: Fixture) => {
    const { store } = fixture;
    if (store.rotate) await rule(fixture, store.rotate.bind(store));
  };

export const ROTATE_RULES = {
  'rotate replaces exactly the refresh state that was seen': ifRotates(
    async ({ store, put }, rotate) => {
      const [{ hash, record }, plain] = [await put({ refresh: '{"n":"a"}' }), await put()];
      await assertStored(store, hash, record);
      for (const other of ['{"n":"A"}', '{"n": "a"}', '{}'])
        strictEqual(await rotate(hash, other, 'wrong'), false);
      strictEqual(await rotate(plain.hash, '{"n":"a"}', 'wrong'), false);
      const refresh = 'x'.repeat(1024);
      strictEqual(await rotate(hash, '{"n":"a"}', refresh), true);
      await assertStored(store, hash, { ...record, refresh });
      await assertStored(store, plain.hash, plain.record);
    },
  ),
  'of calls to rotate at once, exactly one succeeds': ifRotates(async ({ store, put }, rotate) => {
    const { hash, record } = await put({ refresh: 'first' });
    const done = await many(10, (index) => rotate(hash, 'first', `next ${index}`));
    strictEqual(done.filter(Boolean).length, 1);
    await assertStored(store, hash, { ...record, refresh: `next ${done.indexOf(true)}` });
  }),
  'rotate holds against touch and setData at once': ifRotates(async ({ store, put }, rotate) => {
    await many(10, async () => {
      const { hash, record } = await put({ refresh: 'first' });
      const lastUsedAt = record.lastUsedAt + 1;
      await Promise.all([
        store.touch(hash, lastUsedAt),
        rotate(hash, 'first', 'next'),
        store.setData?.(hash, record.scheme, record.data),
      ]);
      await assertStored(store, hash, { ...record, lastUsedAt, refresh: 'next' });
    });
  }),
  'rotate never brings back a deleted session': ifRotates(async ({ store, put }, rotate) => {
    await many(10, async () => {
      const { hash } = await put({ refresh: 'first' });
      await Promise.all([rotate(hash, 'first', 'next'), store.delete(hash)]);
      for (const seen of ['first', 'next'])
        ok(!(await rotate(hash, seen, 'last')), 'The store rotated a deleted session.');
      await assertStored(store, hash, undefined);
    });
  }),
};
