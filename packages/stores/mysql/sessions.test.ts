import { createHash, randomUUID } from 'node:crypto';
import { session } from 'gatebind';
import { mysqlSessions } from 'gatebind/mysql';
import { createPool as createCallbackPool } from 'mysql2';
import { createPool } from 'mysql2/promise';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { skipSeconds } from '../../../test/support/clock.ts';
import { silenceable, startMariaDb } from '../../../test/support/databases.ts';
import { read } from '../../../test/support/manual.ts';
import { program } from '../../../test/support/programs.ts';
import { refreshApp } from '../../../test/support/refresh-tokens.ts';
import { statusWith, testSessionStore } from '../../../test/support/session-store.ts';

const sha256 = (text) => createHash('sha256').update(text).digest('hex');

describe.runIf(program('mariadbd'))('on MariaDB', () => {
  const db = {};
  beforeAll(async () => {
    db.server = await startMariaDb();
    const options = { host: '127.0.0.1', port: db.server.port, user: 'root', database: 'test' };
    db.pool = createPool(options);
    const odd = {
      rowsAsArray: true,
      supportBigNumbers: true,
      bigNumberStrings: true,
      flags: ['-FOUND_ROWS'],
    };
    db.callbacks = createCallbackPool({ ...options, ...odd });
  });
  afterAll(async () => {
    await Promise.all([db.pool.end(), db.callbacks.promise().end()]);
    await db.server.stop();
  });

  async function open(options) {
    const store = mysqlSessions({ client: db.pool, timeoutMs: 30_000, ...options });
    await db.pool.query(store.tableDefinition);
    return store;
  }

  describe('with the default names', () => testSessionStore(open));

  describe('with names that SQL reserves, and a client with callbacks and settings of its own', () => {
    const columns = { hash: 'key', id: 'order', data: 'select', expiresAt: 'id' };
    testSessionStore(() => open({ client: () => db.callbacks, table: 'test.group', columns }));
  });

  test('a table with no refresh column works, and refresh tokens name the statement that adds it', async () => {
    const store = await open({ table: 'older', columns: { id: 'User_Id' } });
    await db.pool.query(
      "ALTER TABLE older DROP refresh_state, CHANGE User_Id user_id TEXT, ADD refresh TEXT DEFAULT 'ours'",
    );
    const [scheme, app] = [session({ store }), refreshApp(store)];
    const { token } = await scheme.create({ id: 'user-1' });
    expect(await statusWith(scheme, token)).toBe(200);
    expect(await scheme.list('user-1')).toHaveLength(1);

    const error = await app.issue().catch((thrown) => thrown);
    const [statement] = /ALTER TABLE .*/.exec(error.cause.message);
    expect(read('docs/storage.md')).toContain(
      statement.replace('older', 'gatebind_sessions').replaceAll('`', ''),
    );
    await db.pool.query(statement);
    expect((await app.refresh(await app.issue())).status).toBe(200);
    expect(await statusWith(scheme, token)).toBe(200);
  });

  test('new sessions clear away expired rows', async () => {
    const scheme = session({ store: await open({ table: 'swept' }), absoluteSeconds: 10 });
    for (let count = 0; count < 7; count++) await scheme.create({ id: 'user-1' });
    skipSeconds(11);
    for (const _ of [1, 2]) await scheme.create({ id: 'user-2' });
    expect((await db.pool.query('SELECT principal_id FROM swept'))[0]).toEqual(
      Array(2).fill({ principal_id: 'user-2' }),
    );
  });

  // Spelt out, not made by the store: this is format 1, which every later release must read.
  test.each([
    [{}, 200],
    [{ version: 2 }, 503],
    [{ roles: 'admin' }, 503],
  ])('format 1 with %j is a %i', async (change, status) => {
    const [scheme, token, time] = [session({ store: await open() }), randomUUID(), Date.now()];
    const row = {
      token_hash: sha256(token),
      owner_hash: sha256('user-1'),
      version: 1,
      scheme: 'session',
      principal_id: 'user-1',
      roles: '["a"]',
      scopes: '[]',
      data: '{}',
      created_at: time,
      last_used_at: time,
      expires_at: time + 600_000,
      user_agent: '',
    };
    await db.pool.query('INSERT INTO gatebind_sessions SET ?', { ...row, ...change });
    expect(await statusWith(scheme, token)).toBe(status);
  });

  test('a pool whose connections have died unseen is replaced', async () => {
    const link = await silenceable(db.server.port);
    const client = vi.fn(() =>
      createPool({
        host: '127.0.0.1',
        port: link.port,
        user: 'root',
        database: 'test',
        connectionLimit: 1,
      }),
    );
    onTestFinished(() => client.mock.results.at(-1).value.end());
    const scheme = session({ store: await open({ client, timeoutMs: 2000 }) });
    const { token } = await scheme.create({ id: 'user-1' });
    link.silence();
    skipSeconds(6);
    expect([await statusWith(scheme, token), await statusWith(scheme, token)]).toEqual([503, 200]);
  });

  test("a function that wraps the app's own pool leaves it open after a failure", async () => {
    const scheme = session({
      store: await open({ client: () => db.callbacks.promise(), timeoutMs: 2000 }),
    });
    const { token } = await scheme.create({ id: 'user-1' });
    expect(await db.server.frozen(() => statusWith(scheme, token))).toBe(503);
    skipSeconds(6);
    expect([await statusWith(scheme, token), await statusWith(scheme, token)]).toEqual([200, 200]);
  });

  test('a missing table, or a server that stalls, is a 503', async () => {
    const scheme = session({ store: await open({ timeoutMs: 2000 }) });
    const { token } = await session({ store: await open() }).create({ id: 'user-1' });
    const status = () => statusWith(scheme, token);
    expect([await db.server.frozen(status), await status()]).toEqual([503, 200]);
    expect(
      await statusWith(
        session({ store: mysqlSessions({ client: db.pool, table: 'none' }) }),
        token,
      ),
    ).toBe(503);
  });
});

test.each([
  [{ table: 'a`; DROP TABLE b' }, 'is not a name'],
  [{ columns: { id: 'a b' } }, 'is not a name'],
  [{ columns: { id: 'DATA' } }, 'the same name'],
  [{ columns: { userId: 'a' } }, 'no option "userId"'],
  [{ client: 'mysql://127.0.0.1' }, 'needs client'],
])('%j fails at start-up', (options, message) => {
  expect(() => mysqlSessions({ client: () => undefined, ...options })).toThrow(message);
});
