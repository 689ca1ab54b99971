import type { SessionRecord, SessionStore } from './store.ts';

/**
 * Keeps sessions in this process, for tests and local runs. Do not deploy it: each instance of a
 * Lambda function would have its own sessions.
 *
 * @example
 * const browser = session({ store: memorySessions() });
 */
export function memorySessions(): SessionStore {
  const records = new Map<string, SessionRecord>();
  const ownedBy = (id: string) => [...records].filter(([, record]) => record.id === id);
  let sweepAt = 0;

  return {
    isInMemory: true,
    async put(hash, record) {
      // Sweeps out expired sessions only when the map has doubled, so the cost per session is constant.
      if (records.size >= sweepAt) {
        for (const [key, { expiresAt }] of records)
          if (expiresAt <= Date.now()) records.delete(key);
        sweepAt = records.size * 2;
      }
      records.set(hash, structuredClone(record));
    },
    get: async (hash) => structuredClone(records.get(hash)),
    list: async (id) => structuredClone(ownedBy(id).map(([hash, record]) => ({ hash, record }))),
    async touch(hash, lastUsedAt) {
      const record = records.get(hash);
      if (record && record.lastUsedAt < lastUsedAt) records.set(hash, { ...record, lastUsedAt });
    },
    async setData(hash, scheme, data) {
      const record = records.get(hash);
      if (record?.scheme !== scheme) return false;
      records.set(hash, { ...record, data });
      return true;
    },
    async rotate(hash, seen, next) {
      const record = records.get(hash);
      if (record?.refresh !== seen) return false;
      records.set(hash, { ...record, refresh: next });
      return true;
    },
    async delete(hash) {
      records.delete(hash);
    },
    async deleteAll(id) {
      for (const [hash] of ownedBy(id)) records.delete(hash);
    },
  };
}
