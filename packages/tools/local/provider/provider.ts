// An OpenID provider that signs anyone in as whoever they say. It runs only in local runs and tests.
import { hash } from 'node:crypto';
import { SignJWT } from 'jose';
import type { Awaitable } from '../../../runtime/http/index.ts';
import { forTenant } from '../../../runtime/schemes/jwt/keys/index.ts';
import { createIssuer } from '../mint.ts';
import { metadataOf } from './metadata.ts';
import { messagePage, signInPage } from './pages.ts';
import { tickets } from './tickets.ts';
import { formFor, type ProviderUser, sampleUser, userIn } from './users.ts';

export interface ProviderOptions {
  /** Whether the browser may be sent to this URL. */
  isAppUrl(url: URL): boolean;
  /** The users that the sign-in page offers. */
  users?(): Awaitable<readonly ProviderUser[]>;
}

/** A request to one of the provider's endpoints. */
export interface ProviderRequest {
  /** The issuer that is stood in for. */
  readonly issuer: string;
  /** The URL that the endpoints' paths are added to. */
  readonly base: string;
  /** The method and the endpoint's path, such as `POST /token`. */
  readonly endpoint: string;
  readonly query: URLSearchParams;
  readonly form: URLSearchParams;
  readonly authorization: string;
}

/** What a code stands for. `asked` is the query of the authorization request. */
interface Consent {
  readonly issuer: string;
  readonly user: ProviderUser;
  readonly asked: URLSearchParams;
}

const CODE_SECONDS = 60;
const TOKEN_SECONDS = 300;
const REMEMBERED_USERS = 5;

export async function createProvider({ isAppUrl, users }: ProviderOptions) {
  const { privateKey, jwk } = await createIssuer(TOKEN_SECONDS);
  const codes = tickets<Consent>(CODE_SECONDS);
  const accessTokens = tickets<ProviderUser>(TOKEN_SECONDS);
  const recentUsers = new Map<string, ProviderUser[]>();

  function appUrl(text: string | null): URL | undefined {
    const url = URL.parse(text ?? '');
    return url && isAppUrl(url) ? url : undefined;
  }

  async function authorize({ issuer, endpoint, query, form }: ProviderRequest): Promise<Response> {
    const callback = appUrl(query.get('redirect_uri'));
    if (!callback) return messagePage(400, issuer, 'redirect_uri must be a URL of the local app.');
    const answer = (values: object) => redirect(callback, { ...values, state: query.get('state') });
    const fault = faultIn(query);
    if (fault) return answer({ error: 'invalid_request', error_description: fault });
    if (form.has('deny')) return answer({ error: 'access_denied' });

    const [listed, recent] = [(await users?.()) ?? [], recentUsers.get(issuer) ?? []];
    const view = { issuer, users: distinct([...listed, ...recent]) };
    if (endpoint.startsWith('GET'))
      return signInPage({ ...view, form: formFor(listed[0] ?? sampleUser(issuer)) });
    const user = userIn(form);
    if (typeof user === 'string') return signInPage({ ...view, form, mistake: user });
    recentUsers.set(issuer, distinct([user, ...recent]).slice(0, REMEMBERED_USERS));
    return answer({ code: codes.issue({ issuer, user, asked: query }) });
  }

  async function token(request: ProviderRequest): Promise<Response> {
    const code = request.form.get('code') ?? '';
    const consent = codes.find(code);
    codes.revoke(code);
    if (!consent || !mayRedeem(request, consent))
      return Response.json({ error: 'invalid_grant' }, { status: 400 });
    const { issuer, user, asked } = consent;
    const iat = Math.floor(Date.now() / 1000);
    // The user's claims come last, so that a test can see a wrong `aud` or `exp` refused.
    const idToken = new SignJWT({
      iss: forTenant(issuer, String(user.tid)),
      aud: String(asked.get('client_id')),
      nonce: asked.get('nonce') ?? undefined,
      iat,
      auth_time: iat,
      exp: iat + TOKEN_SECONDS,
      ...user,
    });
    return Response.json({
      token_type: 'Bearer',
      access_token: accessTokens.issue(user),
      expires_in: TOKEN_SECONDS,
      id_token: await idToken.setProtectedHeader({ alg: jwk.alg, kid: jwk.kid }).sign(privateKey),
    });
  }

  function userInfo({ authorization }: ProviderRequest): Response {
    const user = accessTokens.find(authorization.replace(/^Bearer /i, ''));
    const headers = { 'www-authenticate': 'Bearer error="invalid_token"' };
    return user ? Response.json(user) : new Response(null, { status: 401, headers });
  }

  function endSession({ issuer, query }: ProviderRequest): Response {
    // `logout_uri` is Cognito's name for the parameter.
    const wanted = query.get('post_logout_redirect_uri') ?? query.get('logout_uri');
    if (wanted === null) return messagePage(200, issuer, 'You are signed out.');
    const target = appUrl(wanted);
    if (target) return redirect(target, { state: query.get('state') });
    return messagePage(400, issuer, 'post_logout_redirect_uri must be a URL of the local app.');
  }

  const endpoints = new Map<string, (request: ProviderRequest) => Awaitable<Response>>([
    [
      'GET /.well-known/openid-configuration',
      ({ issuer, base }) => Response.json(metadataOf(issuer, base)),
    ],
    ['GET /jwks', () => Response.json({ keys: [jwk] })],
    ['GET /authorize', authorize],
    ['POST /authorize', authorize],
    ['POST /token', token],
    ['GET /userinfo', userInfo],
    ['GET /logout', endSession],
  ]);
  return async (request: ProviderRequest): Promise<Response> =>
    endpoints.get(request.endpoint)?.(request) ??
    messagePage(404, request.issuer, 'The stand-in has no such page.');
}

function faultIn(query: URLSearchParams): string | undefined {
  if (query.get('response_type') !== 'code') return 'response_type must be code';
  if (!query.get('client_id')) return 'client_id is missing';
  if (!query.get('scope')?.split(' ').includes('openid')) return 'scope must include openid';
  if (query.get('code_challenge_method') !== 'S256' || !query.get('code_challenge'))
    return 'a code_challenge with the method S256 is required';
  return undefined;
}

/** Any client secret is accepted, since the stand-in has no register of clients. */
function mayRedeem({ issuer, form, authorization }: ProviderRequest, consent: Consent): boolean {
  const { asked } = consent;
  const [basicId] = String(Buffer.from(authorization.replace(/^Basic /i, ''), 'base64')).split(':');
  const clientId = form.get('client_id') ?? new URLSearchParams(`id=${basicId}`).get('id');
  return (
    issuer === consent.issuer &&
    form.get('grant_type') === 'authorization_code' &&
    clientId === asked.get('client_id') &&
    form.get('redirect_uri') === asked.get('redirect_uri') &&
    hash('sha256', form.get('code_verifier') ?? '', 'base64url') === asked.get('code_challenge')
  );
}

function redirect(target: URL, values: Readonly<Record<string, string | null>>): Response {
  for (const [name, value] of Object.entries(values))
    if (value !== null) target.searchParams.set(name, value);
  return Response.redirect(target, 303);
}

function distinct(users: readonly ProviderUser[]): ProviderUser[] {
  return [...new Map(users.map((user) => [String(formFor(user)), user])).values()];
}
