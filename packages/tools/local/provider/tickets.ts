import { newSecret } from '../../../runtime/auth/index.ts';

/** Keeps values under random keys for a limited time, as a provider keeps its codes and tokens. */
export function tickets<Value>(seconds: number) {
  const entries = new Map<string, { value: Value; expiresAt: number }>();
  return {
    issue(value: Value): string {
      for (const [key, { expiresAt }] of entries) {
        if (expiresAt > Date.now()) break;
        entries.delete(key);
      }
      const key = newSecret();
      entries.set(key, { value, expiresAt: Date.now() + seconds * 1000 });
      return key;
    },
    find(key: string): Value | undefined {
      const entry = entries.get(key);
      return entry && entry.expiresAt > Date.now() ? entry.value : undefined;
    },
    revoke: (key: string) => entries.delete(key),
  };
}
