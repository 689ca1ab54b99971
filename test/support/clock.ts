import { onTestFinished, vi } from 'vitest';

/** Moves `Date` forward for the rest of one test. Timers and sockets keep real time. */
export function skipSeconds(seconds) {
  vi.setSystemTime(Date.now() + seconds * 1000);
  onTestFinished(() => vi.useRealTimers());
}
