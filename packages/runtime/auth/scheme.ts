import { type Awaitable, type HttpRequest, isStringList, type Principal } from '../http/index.ts';
import type { SchemeDescription } from './description.ts';

/** Where a scheme finds its credential. */
export type CredentialSource =
  | {
      readonly in: 'header';
      readonly name: string;
      readonly prefix?: string;
      /** Another header, which is read only if the request has no header called `name`. */
      readonly alias?: string;
    }
  | { readonly in: 'cookie'; readonly name: string }
  | {
      readonly in: 'request';
      /** Names the source in error messages. */
      readonly name: string;
      read(request: HttpRequest): string | null | undefined;
      /** Schemes that share a `place`, or else a `read` function, are alternatives to each other. */
      readonly place?: string;
      /** Set if the scheme applies only when no other scheme has found a caller. */
      readonly isFallback?: boolean;
    };

/** What a credential stands for, before the scheme's schema has read the claims. */
export interface Grant extends Omit<Principal<unknown>, 'scheme'> {
  /** When the credential expires, in epoch milliseconds. */
  readonly expiresAt?: number | undefined;
  /** Where a fixed key's secret was read from. */
  readonly origin?: string | undefined;
}

/**
 * The caller, or why the credential was refused. The reason is logged, so it must not quote the
 * credential.
 */
export type Verdict<Caller = Principal<unknown>> =
  { readonly principal: Caller; readonly grant: Grant } | { readonly refused: string };

/** A way to authenticate. Only `name` is for use outside gatebind. */
export interface Scheme<Caller extends Principal<unknown> = Principal<unknown>> {
  readonly name: Caller['scheme'];
  readonly source: CredentialSource;
  /** The scheme's part of a 401's `WWW-Authenticate` header. */
  readonly challenge: string;
  /** Throws only in an outage, when it cannot tell, or to refuse with a `Problem` of its own. */
  verify(credential: string, request: HttpRequest): Awaitable<Verdict<Caller>>;
  /** The part of `verify` that needs no look-up, for a credential that the authorizer has verified. */
  resume(grant: Grant, request: HttpRequest, credential: string): Awaitable<Verdict<Caller>>;
  /** Refuses a request that the caller did not mean to make. Only the handler, which caches nothing, calls it. */
  readonly admit?: ((request: HttpRequest) => void) | undefined;
  readonly description: SchemeDescription;
}

/** The schemes that may authenticate a caller. With `'anonymous'`, a request needs no credential. */
export type Callers = readonly (Scheme | 'anonymous')[];

/** The principal that a scheme gives, or `undefined` for `'anonymous'`. An untyped scheme gives `never`. */
export type PrincipalOf<S> =
  S extends Scheme<infer Caller> ? Caller : unknown extends S ? never : undefined;

export function schemesIn(owner: string, callers: Callers): Scheme[] {
  const schemes = callers.filter((one) => one !== 'anonymous');
  checkSchemes(owner, schemes);
  return schemes;
}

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
