import type { DeclaredProvider, ProviderClient, ProviderMetadata } from '../../auth/index.ts';
import { type HttpRequest, orUnavailable } from '../../http/index.ts';
import { discover } from './discovery.ts';
import type { OidcSettings } from './options.ts';
import { type ProviderCall, providerCall } from './provider-call.ts';

const METADATA_MAX_AGE_MS = 3_600_000;

/** What one request knows about the provider. Only the callback reads the secret. */
export interface Connection extends Omit<ProviderClient, 'clientSecret' | 'fetch'> {
  readonly call: ProviderCall;
  clientSecret(): Promise<string | undefined>;
  parameters(): Promise<Record<string, string>>;
}

export type Provider = ReturnType<typeof providerOf>;

/** The provider of one `oidcRoutes()` call: the configured issuer, or a local run's stand-in. */
export function providerOf(settings: OidcSettings) {
  let clientFor: Parameters<DeclaredProvider['standIn']>[0];
  let cached: { metadata: ProviderMetadata; until: number } | undefined;

  async function metadataOf(issuer: string, call: ProviderCall): Promise<ProviderMetadata> {
    if (cached?.metadata.issuer === issuer && Date.now() < cached.until) return cached.metadata;
    cached = { metadata: await discover(issuer, call), until: Date.now() + METADATA_MAX_AGE_MS };
    return cached.metadata;
  }

  async function connect(request: HttpRequest): Promise<Connection> {
    const standIn = await clientFor?.(request);
    if (standIn) {
      const { fetch, clientSecret, ...client } = standIn;
      const call = providerCall(settings.timeoutMs, fetch);
      // A stand-in needs no parameter, so an unset variable among them is no error.
      const parameters = () => settings.parameters().catch(() => ({}));
      return { ...client, call, parameters, clientSecret: async () => clientSecret };
    }
    const [issuer, clientId, redirectUri, postLogoutRedirectUri] = await Promise.all([
      settings.issuer(),
      settings.clientId(),
      settings.redirectUri(),
      settings.postLogoutRedirectUri?.(),
    ]);
    const call = providerCall(settings.timeoutMs);
    const metadata = await metadataOf(issuer, call);
    const clientSecret = async () => settings.clientSecret?.();
    const client = { metadata, clientId, redirectUri, postLogoutRedirectUri };
    return { ...client, call, clientSecret, parameters: settings.parameters };
  }

  return {
    /** Throws a 503 if the provider is down, or if a setting cannot be read. */
    connect: (request: HttpRequest) => orUnavailable(() => connect(request)),
    standIn(given: typeof clientFor): void {
      clientFor = given;
    },
  };
}
