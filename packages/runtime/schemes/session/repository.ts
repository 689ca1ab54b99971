import type { SessionSettings } from './options.ts';
import type { SessionRecord } from './store.ts';
import { sessionToucher } from './touch.ts';

/** A session that has not ended. Its id is the hash of its token, so the id is not a credential. */
export interface LiveSession {
  readonly sessionId: string;
  readonly record: SessionRecord;
  /** When it ends unless it is used, in epoch milliseconds. */
  readonly endsAt: number;
}

export interface NewSessionOptions {
  /** Skips `maxSessions`: a local run creates all its sessions at the start, and needs them all. */
  readonly isLocal: boolean;
  /** The session's latest end: the expiry of the account, or of the JWT that is bound to the session. */
  readonly endsBy?: number | undefined;
  readonly userAgent?: string | undefined;
}

export type SessionRepository = ReturnType<typeof sessionRepository>;

const DELETES_AT_ONCE = 25;

/** The fields of a session that its owner may see. */
export function summaryOf({ sessionId, record, endsAt }: LiveSession) {
  return {
    sessionId,
    createdAt: new Date(record.createdAt),
    lastUsedAt: new Date(record.lastUsedAt),
    expiresAt: new Date(endsAt),
    userAgent: record.userAgent,
  };
}

/** A session id may come from a client or a token's issuer, so only a valid hash reaches the store. */
const isSessionId = (text: string) => /^[\da-f]{64}$/.test(text);

/** Creates, finds and ends the sessions of one scheme, by session id. */
export function sessionRepository(settings: SessionSettings) {
  const { store, name, idleSeconds, absoluteSeconds, refreshSeconds, maxSessions } = settings;
  const touch = sessionToucher(store, refreshSeconds);

  // If `absoluteSeconds` is lowered, the new limit applies to existing sessions too.
  const lifeEnd = ({ expiresAt, createdAt }: SessionRecord) =>
    Math.min(expiresAt, createdAt + absoluteSeconds * 1000);
  const endOf = (record: SessionRecord, lastUsedAt = record.lastUsedAt) =>
    Math.min(lifeEnd(record), lastUsedAt + idleSeconds * 1000);

  async function get(sessionId: string): Promise<SessionRecord | undefined> {
    const record = isSessionId(sessionId) ? await store.get(sessionId) : undefined;
    return record?.scheme === name ? record : undefined;
  }

  /** An account's stored sessions, including expired sessions, newest first. */
  async function stored(id: string): Promise<LiveSession[]> {
    if (!store.list) throw new TypeError('session.list(): this store cannot list sessions.');
    return (await store.list(id))
      .map(({ hash, record }) => ({ sessionId: hash, record, endsAt: endOf(record) }))
      .filter(({ record }) => record.scheme === name && record.id === id)
      .sort(
        (a, b) => b.record.createdAt - a.record.createdAt || (a.sessionId < b.sessionId ? -1 : 1),
      );
  }

  const list = async (id: string) => (await stored(id)).filter(({ endsAt }) => Date.now() < endsAt);

  /**
   * The sessions beyond the limit `most`. Sessions that have idled out still count, and are ended
   * first, because a touch that is in flight could revive them.
   */
  async function surplusOf(id: string, most: number): Promise<LiveSession[]> {
    const all = await stored(id);
    const now = Date.now();
    return all.sort((a, b) => Number(now < b.endsAt) - Number(now < a.endsAt)).slice(most);
  }

  async function endEach(sessions: readonly LiveSession[]): Promise<void> {
    for (let start = 0; start < sessions.length; start += DELETES_AT_ONCE) {
      const some = sessions.slice(start, start + DELETES_AT_ONCE);
      await Promise.all(some.map(({ sessionId }) => store.delete(sessionId)));
    }
  }

  return {
    endEach,
    maxSeconds: absoluteSeconds,
    canList: store.list !== undefined,
    list,
    rotate: store.rotate?.bind(store),
    end: async (sessionId: string) =>
      isSessionId(sessionId) ? store.delete(sessionId) : undefined,

    async add(
      sessionId: string,
      holder: Pick<SessionRecord, 'id' | 'roles' | 'scopes' | 'data' | 'refresh'>,
      { isLocal, endsBy = Infinity, userAgent }: NewSessionOptions,
    ): Promise<SessionRecord> {
      const most = isLocal ? undefined : maxSessions;
      const [newest] = most ? await list(holder.id) : [];
      const now = Date.now();
      // The new session must rank as newest even if clocks differ, or `maxSessions` would end it.
      const createdAt = Math.max(now, (newest?.record.createdAt ?? 0) + 1);
      const expiresAt = Math.min(endsBy, now + absoluteSeconds * 1000);
      const label = userAgent ? { userAgent: [...userAgent].slice(0, 300).join('') } : {};
      const record = { ...holder, ...label, scheme: name, createdAt, lastUsedAt: now, expiresAt };
      await store.put(sessionId, record);
      // Among concurrent logins, the last to list sees every session, and all use the same ranking.
      if (most) await endEach(await surplusOf(holder.id, most));
      return record;
    },

    /** Call `use()` once the request is accepted. `endsAt` already allows for that touch. */
    async find(
      sessionId: string,
    ): Promise<(LiveSession & { use(): Promise<void> }) | { refused: string }> {
      const record = await get(sessionId);
      if (!record) return { refused: 'unknown or revoked session' };
      const now = Date.now();
      if (!(now < lifeEnd(record))) return { refused: 'the session has expired' };
      if (!(now < endOf(record))) return { refused: 'the session was idle for too long' };
      const isDue = now - record.lastUsedAt >= refreshSeconds * 1000;
      const use = async () => (isDue ? touch(sessionId, record.lastUsedAt, now) : undefined);
      return { sessionId, record, endsAt: endOf(record, isDue ? now : undefined), use };
    },

    /** Ends a session if it belongs to the account `id`, and returns whether it did. */
    async endOwn(id: string, sessionId: string): Promise<boolean> {
      // Uses `list`, since a handler may lack access to `get` if only the authorizer checks sessions.
      const isOwn = (await list(id)).some((one) => one.sessionId === sessionId);
      if (isOwn) await store.delete(sessionId);
      return isOwn;
    },
  };
}
