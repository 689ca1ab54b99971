import { type HttpRequest, isToken } from '../http/index.ts';
import type { CredentialSource } from './scheme.ts';

/** A credential in `Authorization` follows `Bearer`; in any other header it stands alone. */
export function headerSource(owner: string, header: string): CredentialSource {
  if (!isToken(header)) throw new TypeError(`${owner}: header must be a header's name.`);
  const name = header.toLowerCase();
  return name === 'authorization'
    ? { in: 'header', name, prefix: 'bearer' }
    : { in: 'header', name };
}

export function challengeFor(kind: string, source: CredentialSource): string {
  return 'prefix' in source ? 'Bearer' : `${kind} ${source.in}="${source.name}"`;
}

/** Each different credential that the request holds in this place. */
export function presented(request: HttpRequest, source: CredentialSource): string[] {
  const fields = source.in === 'cookie' ? request.cookies : request.headers;
  const values = [...new Set(fields.all(source.name))].map((value) => value.trim());
  const prefix = source.in === 'header' ? source.prefix : undefined;
  if (prefix === undefined) return values;
  const hasPrefix = (value: string) =>
    `${value.slice(0, prefix.length + 1)} `.toLowerCase().startsWith(`${prefix} `);
  if (!values.some(hasPrefix)) return [];
  return values.map((value) => (hasPrefix(value) ? value.slice(prefix.length).trimStart() : value));
}
