import { type ProviderMetadata, quoted } from '../../auth/index.ts';
import { forTenant } from '../../schemes/jwt/keys/index.ts';
import { isSecureUrl } from '../../settings/index.ts';
import { jsonOf, type ProviderCall } from './provider-call.ts';

const REQUIRED = ['authorization_endpoint', 'token_endpoint', 'jwks_uri'];
const OPTIONAL = ['userinfo_endpoint', 'end_session_endpoint'];

/** Fetches an issuer's discovery document. Throws an error for the log if the document is unfit. */
export async function discover(issuer: string, call: ProviderCall): Promise<ProviderMetadata> {
  const url = `${forTenant(issuer, 'common').replace(/\/$/, '')}/.well-known/openid-configuration`;
  const response = await call(url);
  if (response.status !== 200) {
    const advice = response.status < 500 ? ' Check the issuer option.' : '';
    throw new Error(`${url} answered ${response.status}.${advice}`);
  }
  const document = await jsonOf(response);
  if (typeof document.issuer !== 'string') throw new Error(`${url} is not a discovery document.`);
  if (document.issuer !== issuer) {
    throw new Error(
      `${url} names the issuer ${quoted(document.issuer)}, not ${quoted(issuer)}. The issuer option must match it exactly, including any trailing slash.`,
    );
  }
  // Some providers write an absent member as `null`.
  const members = Object.fromEntries(Object.entries(document).filter(([, one]) => one !== null));
  const isFit = (endpoint: unknown) =>
    typeof endpoint === 'string' &&
    isSecureUrl(endpoint) &&
    (issuer.startsWith('http:') || endpoint.startsWith('https:'));
  const unfit = [...REQUIRED, ...OPTIONAL.filter((name) => name in members)].find(
    (name) => !isFit(members[name]),
  );
  if (unfit) throw new Error(`${url}: ${unfit} is ${quoted(members[unfit])}, not an https URL.`);
  return members as ProviderMetadata;
}
