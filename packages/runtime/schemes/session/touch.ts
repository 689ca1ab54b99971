import type { SessionStore } from './store.ts';

interface Touch {
  readonly seen: number;
  readonly at: number;
  readonly written: Promise<void>;
}

const MAX_REMEMBERED = 1000;

/** Moves a session's `lastUsedAt` from `seen` to `now`. Requests with the same `seen` share a write. */
export function sessionToucher(store: SessionStore, refreshSeconds: number) {
  // An entry outlives its write, because a read that began before the write may return after it.
  const recent = new Map<string, Touch>();
  return async (sessionId: string, seen: number, now: number): Promise<void> => {
    const last = recent.get(sessionId);
    if (last?.seen === seen && now - last.at < refreshSeconds * 1000) return last.written;
    const touch = { seen, at: now, written: store.touch(sessionId, now, seen) };
    recent.delete(sessionId);
    recent.set(sessionId, touch);
    if (recent.size > MAX_REMEMBERED) recent.delete(String(recent.keys().next().value));
    try {
      await touch.written;
    } catch (error) {
      if (recent.get(sessionId) === touch) recent.delete(sessionId);
      throw error;
    }
  };
}
