import type { Awaitable, HttpRequest } from '../http/index.ts';
import type { Reference } from '../settings/index.ts';
import type { Scheme } from './scheme.ts';

/** The members of an OpenID provider's discovery document that sign-in reads. */
export type ProviderMetadata = {
  /** The `iss` of ID tokens. `{tenantid}` in it is filled from each token's `tid`. */
  readonly issuer: string;
  readonly authorization_endpoint: string;
  readonly token_endpoint: string;
  readonly jwks_uri: string;
  readonly userinfo_endpoint?: string;
  readonly end_session_endpoint?: string;
  readonly token_endpoint_auth_methods_supported?: string[];
  readonly id_token_signing_alg_values_supported?: string[];
  readonly authorization_response_iss_parameter_supported?: boolean;
};

/** A provider, and the app's registration with that provider. */
export interface ProviderClient {
  readonly metadata: ProviderMetadata;
  readonly clientId: string;
  /** Absent for a public client. */
  readonly clientSecret?: string | undefined;
  readonly redirectUri: string;
  readonly postLogoutRedirectUri?: string | undefined;
  /** Calls the token, key and UserInfo endpoints. By default the global `fetch`. */
  readonly fetch?: ((url: string, init: RequestInit) => Promise<Response>) | undefined;
}

/** How a local run or a test replaces the provider of one `oidcRoutes()` call. */
export interface DeclaredProvider {
  readonly kind: 'provider';
  /** The routes' prefix, with no trailing slash: `/auth`, or empty for the root. */
  readonly prefix: string;
  /** The scheme whose session a sign-in starts. */
  readonly signsInTo: Scheme;
  /** Where the client secret is kept, if a reference gives it. */
  readonly secretReference: Reference | undefined;
  /** Each reader gives the app's own setting, and rejects if the setting cannot be read. */
  issuer(): Promise<string>;
  redirectUri(): Promise<string>;
  /** Absent if there is no logout route. */
  readonly postLogoutRedirectUri: (() => Promise<string>) | undefined;
  /**
   * Makes this process use what `clientFor` gives, with no discovery. `undefined` undoes that. If
   * `clientFor` gives `undefined`, that request uses the app's own provider.
   */
  standIn(
    clientFor: ((request: HttpRequest) => Awaitable<ProviderClient | undefined>) | undefined,
  ): void;
}
