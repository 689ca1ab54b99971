import { expect, test } from 'vitest';
import { KnownCounts } from './known-counts.ts';

// Through an API, this would take ten thousand writes.
test('an instance remembers at most 10,000 callers, and forgets the oldest first', () => {
  const known = new KnownCounts();
  for (let caller = 0; caller <= 10_000; caller++) known.raise(String(caller), 5);
  expect(['0', '1', '10000'].map((key) => known.get(key))).toEqual([0, 5, 5]);
});
