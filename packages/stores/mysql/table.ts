import { checkOptions } from '../../runtime/http/index.ts';

const HASH = 'CHAR(64) CHARACTER SET ascii COLLATE ascii_bin';

/** Each column's default name and its type. */
const COLUMNS = {
  hash: ['token_hash', HASH],
  // Accounts are compared by a hash, since most collations treat "Ann" and "ann " as equal.
  owner: ['owner_hash', HASH],
  version: ['version', 'SMALLINT'],
  scheme: ['scheme', 'TEXT'],
  id: ['principal_id', 'TEXT'],
  roles: ['roles', 'MEDIUMTEXT'],
  scopes: ['scopes', 'MEDIUMTEXT'],
  data: ['data', 'LONGTEXT'],
  createdAt: ['created_at', 'BIGINT'],
  lastUsedAt: ['last_used_at', 'BIGINT'],
  expiresAt: ['expires_at', 'BIGINT'],
  userAgent: ['user_agent', 'TEXT'],
  // A table may lack this column, as only refresh tokens need it.
  refresh: ['refresh_state', 'VARCHAR(1024) CHARACTER SET ascii COLLATE ascii_bin'],
} as const;

export type Field = keyof typeof COLUMNS;

export type Row = Readonly<Record<string, unknown>>;

export interface TableNames {
  /** Default `gatebind_sessions`. It may be `database.table`. */
  readonly table?: string;
  /** Column names to use in place of the defaults. */
  readonly columns?: { readonly [Name in Field]?: string };
}

/** The names, quoted for SQL, and the statements that create the table and add its `refresh` column. */
export function sessionTable(
  owner: string,
  { table = 'gatebind_sessions', columns = {} }: TableNames,
) {
  const fields = Object.keys(COLUMNS) as Field[];
  checkOptions(`${owner}: columns`, columns, fields);
  function quoted(name: unknown): string {
    if (typeof name === 'string' && /^[\p{L}\p{N}_$-]{1,64}$/u.test(name)) return `\`${name}\``;
    throw new TypeError(`${owner}: "${name}" is not a name of letters, digits, "_", "$" and "-".`);
  }
  const name = String(table)
    .split(/\.(.*)/s, 2)
    .map(quoted)
    .join('.');
  const named = fields.map(
    (field) => [field, quoted(columns[field] ?? COLUMNS[field][0])] as const,
  );
  if (new Set(named.map(([, one]) => one.toLowerCase())).size < named.length) {
    throw new TypeError(`${owner}: two columns have the same name.`);
  }
  const column = Object.fromEntries(named) as Record<Field, string>;
  const lineOf = (field: Field) =>
    `${column[field]} ${COLUMNS[field][1]} ${field === 'refresh' ? 'NULL' : 'NOT NULL'}`;
  const lines = [
    ...fields.map(lineOf),
    `PRIMARY KEY (${column.hash})`,
    `KEY (${column.owner})`,
    `KEY (${column.expiresAt})`,
  ];
  const definition = `CREATE TABLE IF NOT EXISTS ${name} (\n  ${lines.join(',\n  ')}\n) DEFAULT CHARSET = utf8mb4`;
  const addRefresh = `ALTER TABLE ${name} ADD COLUMN ${lineOf('refresh')}`;

  // MySQL ignores the case of a column's name.
  const fieldOf = new Map(named.map(([field, one]) => [one.slice(1, -1).toLowerCase(), field]));
  /** Gives a row of `SELECT *` by field, without any column that the user has added. */
  const byField = (row: Row): Row =>
    Object.fromEntries(
      Object.entries(row).flatMap(([key, value]) => {
        const field = fieldOf.get(key.toLowerCase());
        return field ? [[field, value]] : [];
      }),
    );
  return { name, fields, column, definition, addRefresh, byField };
}
