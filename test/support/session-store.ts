import { randomUUID } from 'node:crypto';
import { session } from 'gatebind';
import { sessionStoreChecks } from 'gatebind/testing';
import { expect, test } from 'vitest';
import { guarded } from './client.ts';
import { skipSeconds } from './clock.ts';
import { testRefreshTokens } from './refresh-tokens.ts';

export const statusWith = async (scheme, token) =>
  (await guarded([scheme]).call({ cookie: `__Host-session=${token}` })).status;

/** The exported suite, and what `session()` builds on it. */
export function testSessionStore(open) {
  for (const { name, run } of sessionStoreChecks(open)) test(name, run);
  testRefreshTokens(open);

  test('a session works until it is idle or revoked, and is listed for as long', async () => {
    const [scheme, id] = [session({ store: await open(), idleSeconds: 100 }), randomUUID()];
    const [used, idle] = [await scheme.create({ id }), await scheme.create({ id })];
    for (const _ of [1, 2]) {
      skipSeconds(70);
      expect(await statusWith(scheme, used.token)).toBe(200);
    }
    expect(await statusWith(scheme, idle.token)).toBe(401);
    expect(await scheme.list(id)).toMatchObject([{ sessionId: scheme.idOf(used.token) }]);
    await scheme.revoke(used.token);
    expect([await statusWith(scheme, used.token), await scheme.list(id)]).toEqual([401, []]);
  });

  test.each([1, 3])('of logins at once, exactly maxSessions: %i are left', async (maxSessions) => {
    const [scheme, id] = [session({ store: await open(), maxSessions }), randomUUID()];
    const all = await Promise.all(Array.from({ length: 8 }, () => scheme.create({ id })));
    const statuses = await Promise.all(all.map(({ token }) => statusWith(scheme, token)));
    expect(statuses.filter((status) => status === 200)).toHaveLength(maxSessions);
    // As on a machine whose clock is behind.
    skipSeconds(-5);
    expect(await statusWith(scheme, (await scheme.create({ id })).token)).toBe(200);
    expect(await scheme.list(id)).toHaveLength(maxSessions);
  });
}
