import type { Store } from '../../auth/index.ts';

/** A session as it is stored. Times are in epoch milliseconds. */
export interface SessionRecord {
  /** The name of the session's scheme. No other scheme accepts the session, even from the same store. */
  readonly scheme: string;
  readonly id: string;
  readonly roles: readonly string[];
  readonly scopes: readonly string[];
  /** The session's data, as JSON. */
  readonly data: string;
  readonly createdAt: number;
  readonly lastUsedAt: number;
  readonly expiresAt: number;
  /** Helps the owner to tell sessions apart in a list. At most 300 characters. */
  readonly userAgent?: string | undefined;
  /** The state of the session's refresh tokens, if it has any: at most 1,024 ASCII characters. */
  readonly refresh?: string | undefined;
}

/** Keeps each session under the hash of its token. A store never sees the token itself. */
export interface SessionStore extends Store {
  put(hash: string, record: SessionRecord): Promise<void>;
  /** Must be strongly consistent: it sees every write that has returned. */
  get(hash: string): Promise<SessionRecord | undefined>;
  /** Advances `lastUsedAt`. May do nothing if it is already past `seen`. Never creates a session. */
  touch(hash: string, lastUsedAt: number, seen?: number): Promise<void>;
  /** Replaces `data` if the session exists and belongs to `scheme`, and returns whether it did. */
  setData?(hash: string, scheme: string, data: string): Promise<boolean>;
  /**
   * Sets `refresh` to `next` if it is exactly `seen`, in one atomic step, and returns whether it did.
   * Never creates a session. Only `hmacJwt({ refresh: true })` needs it.
   */
  rotate?(hash: string, seen: string, next: string): Promise<boolean>;
  /** Every session of `id` whose `put` has returned, in any order. Expired sessions may be included. */
  list?(id: string): Promise<{ readonly hash: string; readonly record: SessionRecord }[]>;
  delete(hash: string): Promise<void>;
  /** Deletes each session of `id` whose `put` has returned. */
  deleteAll(id: string): Promise<void>;
}
