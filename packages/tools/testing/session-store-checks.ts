import { randomUUID } from 'node:crypto';
import { hashSecret } from '../../runtime/auth/index.ts';
import type { Awaitable } from '../../runtime/http/index.ts';
import type { SessionRecord, SessionStore } from '../../runtime/schemes/session/index.ts';
import { ROTATE_RULES } from './session-store-rotate-rules.ts';
import { type Fixture, RULES } from './session-store-rules.ts';

/**
 * Returns conformance checks for a session store, for any test runner. Each check creates its own
 * sessions, so the store need not be empty.
 *
 * @example
 * for (const { name, run } of sessionStoreChecks(() => myStore)) test(name, run);
 */
export function sessionStoreChecks(
  open: () => Awaitable<SessionStore>,
): { readonly name: string; run(): Promise<void> }[] {
  if (typeof open !== 'function') {
    throw new TypeError('sessionStoreChecks() takes a function that gives the store.');
  }
  return Object.entries({ ...RULES, ...ROTATE_RULES }).map(([name, rule]) => ({
    name,
    async run() {
      const store = await open();
      const ids = new Set<string>();
      await rule(fixtureFor(store, ids));
      for (const id of ids) await store.deleteAll(id);
    },
  }));
}

function fixtureFor(store: SessionStore, ids: Set<string>): Fixture {
  const id = `conformance-${randomUUID()}`;
  const newHash = () => hashSecret(randomUUID());
  const absent = (method: string) => () => {
    throw new Error(`The store has no ${method}().`);
  };
  return {
    id,
    store,
    newHash,
    setData: store.setData?.bind(store) ?? absent('setData'),
    list: store.list?.bind(store) ?? absent('list'),
    async put(changes = {}) {
      const now = Date.now();
      const record: SessionRecord = {
        scheme: 'session',
        id,
        roles: ['viewer', 'billing'],
        scopes: ['read'],
        data: '{"b":1,"a":[2]}',
        createdAt: now - 2001,
        lastUsedAt: now - 1001,
        expiresAt: now + 600_001,
        ...changes,
      };
      const hash = newHash();
      ids.add(record.id);
      await store.put(hash, structuredClone(record));
      return { hash, record };
    },
  };
}
