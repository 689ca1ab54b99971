import { hashSecret, PLACE } from '../../runtime/auth/index.ts';
import { checkOptions } from '../../runtime/http/index.ts';
import type { SessionStore } from '../../runtime/schemes/session/index.ts';
import type { Setting } from '../../runtime/settings/index.ts';
import { storeCall } from '../client-call.ts';
import { fromFields, SESSION_FORMAT, toFields } from '../session-fields.ts';
import { close, type Execute, executorFor, type MysqlClient, unwrap } from './client.ts';
import { type Row, sessionTable, type TableNames } from './table.ts';

export interface MysqlSessions extends SessionStore {
  /** A `CREATE TABLE IF NOT EXISTS` statement, for your migrations. */
  readonly tableDefinition: string;
}

interface MysqlOptions extends TableNames {
  /** A pool, or a function that creates it on first use, so that importing the app does no I/O. */
  readonly client: Setting<MysqlClient>;
  /** The limit on each operation. Default 3,000. */
  readonly timeoutMs?: number;
}

const DELETES_AT_ONCE = 20;

/**
 * Keeps sessions in MySQL or MariaDB, through your own client.
 *
 * @example
 * const browser = session({ store: mysqlSessions({ client: pool, table: 'sessions' }) });
 */
export function mysqlSessions(options: MysqlOptions): MysqlSessions {
  const owner = 'mysqlSessions()';
  checkOptions(owner, options, ['client', 'table', 'columns', 'timeoutMs']);
  const {
    name: table,
    fields,
    column,
    definition,
    addRefresh,
    byField,
  } = sessionTable(owner, options);
  const call = storeCall(owner, options, { adapt: executorFor, unwrap, close });

  const select = (execute: Execute, what: string, where: string, ...values: (string | number)[]) =>
    execute(`SELECT ${what} FROM ${table} WHERE ${where}`, ...values) as Promise<Row[]>;

  /** Names no column, so that a table with no `refresh` column can be read. */
  const rowsBy = async (execute: Execute, field: 'hash' | 'owner', value: string) =>
    (await select(execute, '*', `${column[field]} = ?`, value)).map(byField);

  /** Rows are only ever locked by their primary key, so no two statements can deadlock. */
  async function deleteWhere(
    execute: Execute,
    where: string,
    value: string | number,
  ): Promise<void> {
    const rows = await select(execute, `${column.hash} AS hash`, where, value);
    for (let start = 0; start < rows.length; start += DELETES_AT_ONCE) {
      const hashes = rows.slice(start, start + DELETES_AT_ONCE).map(({ hash }) => String(hash));
      await Promise.all(hashes.map((hash) => remove(execute, hash)));
    }
  }

  const remove = (execute: Execute, hash: string) =>
    execute(`DELETE FROM ${table} WHERE ${column.hash} = ?`, hash);

  return {
    tableDefinition: definition,
    [PLACE]: `${owner} ${table}`,

    put: (hash, record) =>
      call(async (execute) => {
        // MySQL has no TTL, so each new session deletes several expired rows.
        await deleteWhere(execute, `${column.expiresAt} < ? LIMIT 5`, Date.now());
        const row = { ...toFields(record), hash, owner: hashSecret(record.id) };
        const given = fields.filter((field) => row[field] !== undefined);
        const names = given.map((field) => column[field]).join();
        const insert = `INSERT INTO ${table} (${names}) VALUES (${given.map(() => '?')})`;
        await execute(insert, ...given.map((field) => row[field] ?? '')).catch((cause) => {
          if (!record.refresh || Object(cause).code !== 'ER_BAD_FIELD_ERROR') throw cause;
          throw new Error(`Refresh tokens need one more column. Run: ${addRefresh}`, { cause });
        });
      }),

    get: (hash) =>
      call(async (execute) => {
        const [row] = await rowsBy(execute, 'hash', hash);
        return row && fromFields(row);
      }),

    list: (id) =>
      call(async (execute) => {
        const rows = await rowsBy(execute, 'owner', hashSecret(id));
        return rows.map((row) => ({ hash: String(row.hash), record: fromFields(row) }));
      }),

    touch: (hash, time) =>
      call(async (execute) => {
        const { lastUsedAt } = column;
        const update = `UPDATE ${table} SET ${lastUsedAt} = ? WHERE ${column.hash} = ? AND ${lastUsedAt} < ?`;
        await execute(update, time, hash, time);
      }),

    setData: (hash, scheme, data) =>
      call(async (execute) => {
        const isOurs = `${column.hash} = ? AND ${column.version} = ? AND CAST(${column.scheme} AS BINARY) = CAST(? AS BINARY)`;
        const values = [hash, SESSION_FORMAT, scheme];
        const done = await execute(
          `UPDATE ${table} SET ${column.data} = ? WHERE ${isOurs}`,
          data,
          ...values,
        );
        // Some clients leave a row out of `affectedRows` if its data was already the same.
        return (
          Object(done).affectedRows > 0 ||
          (await select(execute, '1', isOurs, ...values)).length > 0
        );
      }),

    rotate: (hash, seen, next) =>
      call(async (execute) => {
        const { refresh } = column;
        const update = `UPDATE ${table} SET ${refresh} = ? WHERE ${column.hash} = ? AND ${refresh} = ?`;
        return Object(await execute(update, next, hash, seen)).affectedRows > 0;
      }),

    delete: (hash) => call(async (execute) => void (await remove(execute, hash))),
    deleteAll: (id) =>
      call((execute) => deleteWhere(execute, `${column.owner} = ?`, hashSecret(id))),
  };
}
