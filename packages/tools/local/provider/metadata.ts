import type { ProviderMetadata } from '../../../runtime/auth/index.ts';

/** The stand-in's discovery document. It names the real issuer, so `iss` is as it is when deployed. */
export function metadataOf(issuer: string, base: string): ProviderMetadata {
  const document = {
    issuer,
    authorization_endpoint: `${base}/authorize`,
    token_endpoint: `${base}/token`,
    userinfo_endpoint: `${base}/userinfo`,
    end_session_endpoint: `${base}/logout`,
    jwks_uri: `${base}/jwks`,
    response_types_supported: ['code'],
    subject_types_supported: ['public'],
    code_challenge_methods_supported: ['S256'],
    id_token_signing_alg_values_supported: ['ES256'],
  };
  return document;
}
