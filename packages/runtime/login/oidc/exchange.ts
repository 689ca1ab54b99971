// Only the callback imports this file, on first use: no other request pays for oauth4webapi.
import * as oauth from 'oauth4webapi';
import { clientAuthorization, mismatch } from '../../auth/index.ts';
import { credentialsOf, type HttpRequest } from '../../http/index.ts';
import type { Flow } from './flow.ts';
import { fetchKeySet, verifyIdToken } from './id-token.ts';
import { namesIssuer } from './issuers.ts';
import type { OidcSettings, ProviderClaims } from './options.ts';
import { errorWords, invalidSignIn, refusedByProvider } from './problems.ts';
import type { Connection } from './provider.ts';
import { jsonOf } from './provider-call.ts';
import { withUserInfo } from './user-info.ts';

/** The query with which the provider returned the browser. */
export type AuthorizationResponse = Readonly<
  Record<'code' | 'state' | 'iss' | 'error' | 'error_description', string | undefined>
>;

/** Redeems the code for the user's verified claims. An error that is not a `Problem` is an outage. */
export async function claimsFor(
  settings: OidcSettings,
  connection: Connection,
  flow: Flow,
  answer: AuthorizationResponse,
  request: HttpRequest,
): Promise<ProviderClaims> {
  const { metadata, clientId, redirectUri, call } = connection;
  const code = codeOf(answer, connection, request);
  // Both are read before the code is spent, so that a reload can recover from a failure here.
  const [keys, secret] = await Promise.all([fetchKeySet(connection), connection.clientSecret()]);
  if (secret) credentialsOf(request).push(secret, encodeURIComponent(secret));
  const client = { client_id: clientId };
  const query = new URLSearchParams({ code, iss: metadata.issuer });
  const response = await oauth.authorizationCodeGrantRequest(
    metadata,
    client,
    clientAuthentication(settings, connection, secret),
    oauth.validateAuthResponse(metadata, client, query, oauth.skipStateCheck),
    redirectUri,
    flow.verifier,
    // Discovery has refused plain HTTP, except on loopback.
    { [oauth.customFetch]: call, [oauth.allowInsecureRequests]: true },
  );
  const { idToken, accessToken } = await tokensIn(response, metadata.token_endpoint, request);
  const { max_age: maxAge } = await connection.parameters();
  const expected = { keys, nonce: flow.nonce, maxAge };
  const claims = await verifyIdToken(connection, response, idToken, expected);
  const lacksEmail = settings.scopes.includes('email') && claims.email === undefined;
  const isWanted = settings.userInfo ?? (lacksEmail && metadata.userinfo_endpoint !== undefined);
  return isWanted ? withUserInfo(connection, accessToken, claims) : claims;
}

/** Checks `iss` first (RFC 9207), so that another provider's code is never sent to this provider. */
function codeOf(answer: AuthorizationResponse, { metadata }: Connection, request: HttpRequest) {
  const { code, iss, error, error_description: description } = answer;
  const { issuer, authorization_response_iss_parameter_supported: sendsIss } = metadata;
  if (iss ? !namesIssuer(issuer, iss) : sendsIss && !error) {
    throw invalidSignIn(mismatch('the answer is not from the issuer', 'iss', iss, issuer).refused);
  }
  if (error) throw refusedByProvider(error, errorWords(error, description, request));
  if (!code) throw invalidSignIn('the provider sent neither a code nor an error');
  return code;
}

function clientAuthentication(
  settings: OidcSettings,
  { metadata, clientId }: Connection,
  secret: string | undefined,
): oauth.ClientAuth {
  if (secret === undefined) return oauth.None();
  const listed = [metadata.token_endpoint_auth_methods_supported].flat();
  const isPost = settings.clientAuthentication
    ? settings.clientAuthentication === 'client_secret_post'
    : listed.includes('client_secret_post') && !listed.includes('client_secret_basic');
  if (isPost) return oauth.ClientSecretPost(secret);
  // The library's own method also encodes `-`, `.` and `_`, which Google does not decode.
  const authorization = clientAuthorization(clientId, secret);
  return (_server, _client, _body, headers) => headers.set('authorization', authorization);
}

/** Tells a refused code, which is the browser's fault, from a wrong setting or an outage. */
async function tokensIn(response: Response, endpoint: string, request: HttpRequest) {
  const { status } = response;
  const { id_token: idToken, access_token: accessToken, ...rest } = await jsonOf(response);
  if (status === 200 && typeof idToken === 'string' && typeof accessToken === 'string') {
    credentialsOf(request).push(idToken, accessToken);
    return { idToken, accessToken };
  }
  const words = errorWords(rest.error, rest.error_description, request);
  if (status < 500 && rest.error === 'invalid_grant') {
    throw invalidSignIn(`the provider refused the code: ${words}`);
  }
  const isClientRefused = status === 401 || /^(invalid|unauthorized)_client$/.test(`${rest.error}`);
  const advice = isClientRefused ? ' Check clientId, clientSecret and clientAuthentication.' : '';
  throw new Error(`${endpoint} answered ${status}, with ${words || 'no ID token'}.${advice}`);
}
