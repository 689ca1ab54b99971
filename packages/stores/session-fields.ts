import { isStringList } from '../runtime/http/index.ts';
import type { SessionRecord } from '../runtime/schemes/session/index.ts';

/** The format of a session in Redis or MySQL. docs/storage.md describes it. */
export const SESSION_FORMAT = 1;

/** A session as flat text and numbers. */
export function toFields(record: SessionRecord) {
  const { scheme, id, data, createdAt, lastUsedAt, expiresAt, userAgent = '', refresh } = record;
  const lists = { roles: JSON.stringify(record.roles), scopes: JSON.stringify(record.scopes) };
  const times = { createdAt, lastUsedAt, expiresAt };
  const family = refresh === undefined ? {} : { refresh };
  return { version: SESSION_FORMAT, scheme, id, ...lists, data, ...times, userAgent, ...family };
}

/** Throws if the session is damaged or in a later format, since either could hide a revocation. */
export function fromFields(fields: Readonly<Record<string, unknown>>): SessionRecord {
  if (String(fields.version) !== String(SESSION_FORMAT)) {
    throw new Error(
      `A stored session has format ${fields.version}; this gatebind reads ${SESSION_FORMAT}.`,
    );
  }
  function read<T>(name: string, parse: (text: string) => T, fits: (value: T) => boolean): T {
    const stored = fields[name] ?? undefined;
    try {
      const value = parse(String(stored));
      if (stored !== undefined && fits(value)) return value;
    } catch {
      // The parser's own message would quote the value.
    }
    throw new Error(`A stored session has no valid "${name}".`);
  }
  const text = (name: string) => read(name, String, Boolean);
  const list = (name: string): string[] => read<string[]>(name, JSON.parse, isStringList);
  const time = (name: string) => read(name, Number, (value) => value > 0 && value < Infinity);
  return {
    scheme: text('scheme'),
    id: text('id'),
    roles: list('roles'),
    scopes: list('scopes'),
    data: text('data'),
    createdAt: time('createdAt'),
    lastUsedAt: time('lastUsedAt'),
    expiresAt: time('expiresAt'),
    userAgent: fields.userAgent ? String(fields.userAgent) : undefined,
    refresh: fields.refresh ? String(fields.refresh) : undefined,
  };
}
