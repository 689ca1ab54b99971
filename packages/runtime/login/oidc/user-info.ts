import * as oauth from 'oauth4webapi';
import type { ProviderClaims } from './options.ts';
import { invalidSignIn } from './problems.ts';
import type { Connection } from './provider.ts';
import { jsonOf } from './provider-call.ts';

/** Adds the claims that only the UserInfo endpoint has. The signed ID token's own claims win. */
export async function withUserInfo(
  { metadata, clientId, call }: Connection,
  accessToken: string,
  claims: ProviderClaims,
): Promise<ProviderClaims> {
  const { userinfo_endpoint: endpoint, issuer } = metadata;
  if (!endpoint) throw new Error(`${issuer} has no userinfo_endpoint. Remove the userInfo option.`);
  const response = await oauth.userInfoRequest(metadata, { client_id: clientId }, accessToken, {
    [oauth.customFetch]: call,
    [oauth.allowInsecureRequests]: true,
  });
  const info = await jsonOf(response);
  if (response.status !== 200 || info.sub === undefined) {
    throw new Error(
      `${endpoint} answered ${response.status}, with no JSON claims. If the ID token's claims are enough, set userInfo: false.`,
    );
  }
  if (info.sub !== claims.sub) throw invalidSignIn("UserInfo's sub is not the ID token's sub");
  const merged: Record<string, unknown> = { ...info, ...claims };
  // `email_verified` must come from a source that names the same address.
  const flags = [claims, info].map((one) =>
    one.email === merged.email ? one.email_verified : undefined,
  );
  merged.email_verified = flags[0] ?? flags[1];
  if (merged.email_verified === undefined) delete merged.email_verified;
  return merged as ProviderClaims;
}
