import type { ResourceDeclaration } from '../settings/index.ts';
import type { DeclaredProvider } from './local-provider.ts';
import type { Grant, Identity, Scheme } from './scheme.ts';

export interface LocalCaller extends Identity {
  readonly claims?: Readonly<Record<string, unknown>> | undefined;
}

/** The prefix of the `kid` of every key that a local run signs with. */
export const LOCAL_KID = 'gatebind-local-';

/** How a local run or a test makes a credential that a scheme accepts. */
export type DeclaredScheme =
  | {
      readonly kind: 'secret';
      readonly scheme: Scheme;
      /** Set if the scheme has a fixed list of keys. Returns the only callers that exist. */
      readonly holders?: (() => Promise<Grant[]>) | undefined;
      /** Creates a working key or token for the caller. `seconds` applies to a token that has an expiry. */
      mint(caller: LocalCaller, seconds: number): Promise<string>;
    }
  | {
      readonly kind: 'signature';
      readonly scheme: Scheme;
      /** Adds the current time to the body, if the format has a timestamp field that the body lacks. */
      stamp(body: string): string;
      /** The signature headers that the webhook's sender would add to this body. */
      sign(body: Uint8Array): Promise<Record<string, string>>;
    }
  | {
      readonly kind: 'jwt';
      readonly scheme: Scheme;
      /** The `typ` header that the scheme's tokens need. */
      readonly type?: string | undefined;
      /**
       * Trusts a public key in this process, and gives the claims of a token for `caller`.
       * `defaultClaims` are defaults for the claims that neither the caller nor the scheme sets.
       */
      trust(
        publicKey: object,
        caller: LocalCaller,
        defaultClaims?: LocalCaller['claims'],
      ): Promise<Record<string, unknown>>;
    };

/** Everything that importing an app declares. */
export type Declaration = ResourceDeclaration | DeclaredScheme | DeclaredProvider;
