import type { Identity, Scheme, Store } from '../../auth/index.ts';
import type { Awaitable } from '../../http/index.ts';
import type { SessionRepository } from './repository.ts';

/** The caller for whom a login creates a credential. */
export interface LoginIdentity extends Identity {
  readonly claims?: unknown;
  /** The latest time at which the credential may expire, in epoch milliseconds. */
  readonly expiresAt?: number | undefined;
  readonly userAgent?: string | undefined;
}

/** A new credential. `cookies` is for `reply()`; it is empty where the token goes in a header. */
export interface Issued {
  token: string;
  expiresAt: Date;
  cookies: string[];
  /** Present if the scheme has `refresh: true`. */
  refreshToken?: string;
}

/** What `refreshRoute()` needs from a scheme that issues refresh tokens. */
export interface Refreshing {
  /**
   * HMACs of `text` that only this scheme can make, one for each secret, issuer and audience that it
   * accepts. The first is the one to issue.
   */
  macsOf(text: string): Promise<string[]>;
  /** Signs an access token for a session that exists. */
  reissue(caller: LoginIdentity, sessionId: string): Promise<{ token: string; expiresAt: Date }>;
}

/** What the login, logout and session routes need from a scheme. */
export interface Login {
  /** Issues a credential. Absent if another service issues the scheme's credentials. */
  readonly start?: (caller: LoginIdentity) => Promise<Issued>;
  /** Absent if the scheme's credentials cannot be revoked. */
  readonly sessions?: SessionRepository;
  /** Absent unless `start` gives a refresh token. */
  readonly refresh?: Refreshing | undefined;
  /** The id of a credential's session. Unless `isAccepted` is set, the credential is verified first. */
  readonly sessionIdOf?: (credential: string, isAccepted: boolean) => Awaitable<string | undefined>;
}

/** What `dynamoThrottle()` gives. Its members are not for use outside gatebind. */
export interface LoginThrottle extends Store {
  /** Counts an attempt as failed before its password is checked, so a burst cannot pass the limit. */
  take(attempt: {
    /** The username without the case, accents and spaces that a look-up may ignore. */
    readonly account: string;
    /** The username as it was sent. */
    readonly spelling: string;
    readonly address: string;
  }): Promise<
    { readonly by: string; readonly retryAfterSeconds: number } | { release(): Promise<void> }
  >;
}

/** A scheme whose credentials the login, logout and session routes can start or end. */
export interface WithLogin {
  readonly login?: Login | undefined;
}

export function loginOf(scheme: Scheme | undefined): Login | undefined {
  return (scheme as WithLogin | undefined)?.login;
}

/** Whether `session()` made the scheme. */
export function isSession(scheme: Scheme | undefined): boolean {
  return scheme?.description?.kind === 'session';
}
