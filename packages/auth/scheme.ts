import type { Awaitable, HttpRequest, Principal } from '../http/index.ts';

/** Where a scheme finds its credential. */
export type CredentialSource =
  | { readonly in: 'header'; readonly name: string; readonly prefix?: string }
  | { readonly in: 'cookie'; readonly name: string };

/** The caller, or why the credential was refused. The reason is logged, so it never quotes one. */
export type Verdict<Caller> = Caller | { readonly refused: string };

/** A way to authenticate. Only `name` is for use outside gatebind. */
export interface Scheme<Caller extends Principal<unknown> = Principal<unknown>> {
  readonly name: Caller['scheme'];
  readonly source: CredentialSource;
  /** Its part of a 401's `WWW-Authenticate` header. */
  readonly challenge: string;
  /** Throws only when it cannot tell, which is an outage, or to refuse with a `Problem`. */
  verify(credential: string, request: HttpRequest): Awaitable<Verdict<Caller>>;
}

export type PrincipalOf<S> = S extends Scheme<infer Caller> ? Caller : never;

/** Which scheme a caller came from. Its name does not tell, as two schemes may share one. */
export const acceptedBy = new WeakMap<Principal<unknown>, Scheme>();

export function checkSchemes(owner: string, schemes: readonly unknown[]): void {
  const isScheme = (value: unknown) => typeof (value as Partial<Scheme>)?.verify === 'function';
  if (schemes.length === 0 || !schemes.every(isScheme)) {
    throw new TypeError(`${owner} needs one or more schemes, such as apiKey() or bearerJwt().`);
  }
}

/** Who a key or a session stands for. */
export interface Identity {
  readonly id: string;
  readonly roles?: readonly string[] | undefined;
  readonly scopes?: readonly string[] | undefined;
}

/** Checks an identity before it is stored: a role given as a string would match its substrings. */
export function completeIdentity(owner: string, { id, roles = [], scopes = [] }: Identity) {
  if (typeof id !== 'string' || id === '') throw new TypeError(`${owner}: id must be a string.`);
  if (!isStringList(roles) || !isStringList(scopes)) {
    throw new TypeError(`${owner}: roles and scopes must be arrays of strings.`);
  }
  return { id, roles: [...roles], scopes: [...scopes] };
}

export function isStringList(value: unknown): value is readonly string[] {
  return Array.isArray(value) && value.every((item) => typeof item === 'string');
}
