// The parties to an OpenID Connect sign-in: a provider on loopback, and a browser's cookie jar.
import { hash, randomUUID } from 'node:crypto';
import { text } from 'node:stream/consumers';
import { memorySessions, route, session } from 'gatebind';
import { oidcRoutes } from 'gatebind/login';
import { importJWK, SignJWT } from 'jose';
import { serve } from './client.ts';
import { signingKey } from './provider.ts';
import { serverFor } from './servers.ts';

export const SITE = 'https://app.example.com';
export const CLIENT = { clientId: 'web', clientSecret: 'a secret+with%odd:characters' };
export const KEY = await signingKey('first');
export const publicPart = ({ kty, n, e, kid, use }) => ({ kty, n, e, kid, use });

export async function signed(claims, key = KEY) {
  const header = { alg: key.alg, kid: key.kid };
  return new SignJWT(claims).setProtectedHeader(header).sign(await importJWK(key));
}

/**
 * A provider that checks the code, PKCE and `redirect_uri`, and that a test can make misbehave by
 * setting its members. `answers` replaces the response at a path with `[status, body]`, or with none.
 */
export async function scriptedProvider(shape = {}) {
  const codes = new Map();
  const endpoints = {
    'openid-configuration': () => [200, provider.metadata],
    keys: () => [200, { keys: provider.keys }],
    userinfo: () => [200, { sub: provider.claims.sub, ...provider.userInfo }],
    async token({ form }) {
      const asked = codes.get(form.code);
      codes.delete(form.code);
      const challenge = hash('sha256', form.code_verifier, 'base64url');
      if (asked?.code_challenge !== challenge || asked.redirect_uri !== form.redirect_uri) {
        return [400, { error: 'invalid_grant', error_description: `No code ${form.code}.` }];
      }
      const iat = Math.floor(Date.now() / 1000);
      const usual = { iss: provider.metadata.issuer, aud: asked.client_id, iat, exp: iat + 300 };
      const idToken = await provider.sign({ ...usual, nonce: asked.nonce, ...provider.claims });
      return [200, { id_token: idToken, access_token: 'an-access-token', token_type: 'Bearer' }];
    },
  };
  const url = await serverFor(async (request, response) => {
    const name = request.url.split('/').at(-1);
    const form = Object.fromEntries(new URLSearchParams(await text(request)));
    const call = { name, path: request.url, form, authorization: request.headers.authorization };
    provider.calls.push(call);
    const endpoint = endpoints[provider.aliases[name] ?? name];
    const [status, body, headers] = provider.answers[name] ?? (await endpoint?.(call)) ?? [404, ''];
    if (!status) return;
    response.writeHead(status, { 'content-type': 'application/json', ...headers });
    response.end(typeof body === 'string' ? body : JSON.stringify(body));
  });
  const provider = {
    url,
    calls: [],
    answers: {},
    aliases: {},
    keys: [publicPart(KEY)],
    sign: signed,
    claims: { sub: 'user-1', email: 'user-1@example.com' },
    userInfo: {},
    metadata: {
      issuer: url,
      authorization_endpoint: `${url}/authorize`,
      token_endpoint: `${url}/token`,
      jwks_uri: `${url}/keys`,
      userinfo_endpoint: `${url}/userinfo`,
      end_session_endpoint: `${url}/logout`,
      authorization_response_iss_parameter_supported: true,
    },
    ...shape,
    /** Signs the user in at the authorization request `location`, and gives the callback's URL. */
    approve(location) {
      const asked = Object.fromEntries(new URL(location).searchParams);
      const answer = { code: randomUUID(), state: asked.state };
      const { issuer, authorization_response_iss_parameter_supported: sendsIss } =
        provider.metadata;
      codes.set(answer.code, asked);
      const query = new URLSearchParams({ ...answer, ...(sendsIss && { iss: issuer }) });
      return new URL(`${asked.redirect_uri}?${query}`);
    },
  };
  return provider;
}

export const NAVIGATION = { 'sec-fetch-mode': 'navigate', 'sec-fetch-site': 'same-origin' };

/** Keeps cookies across the calls of `call`, as a browser does. `target` is "METHOD /path", or a URL. */
export function browserOf(call) {
  const jar = new Map();
  async function open(target, more = {}) {
    const cookie = [...jar].map((pair) => pair.join('=')).join('; ');
    const headers = { host: 'app.example.com', ...(cookie && { cookie }), ...more };
    const line = target instanceof URL ? `GET ${target.pathname}${target.search}` : target;
    const response = await call(line, { headers });
    for (const one of response.headers.getSetCookie()) {
      const [, name, value] = /^(.*?)=(.*?);/.exec(one);
      if (one.includes('Max-Age=0')) jar.delete(name);
      else jar.set(name, value);
    }
    return { ...response, location: response.headers.get('location') };
  }
  /** Goes as far as the provider's redirect, and gives the callback's URL. */
  const begin = async (provider, login = '/auth/login') =>
    provider.approve((await open(`GET ${login}`)).location);
  return {
    jar,
    open,
    begin,
    signIn: async (provider, login) => open(await begin(provider, login)),
    me: async () => (await open('GET /me')).json,
    flows: () => [...jar.keys()].filter((name) => name.startsWith('__Host-oidc-')),
  };
}

export const cookieSession = (options) =>
  session({ store: memorySessions(), cookie: 'sid', ...options });

export const whoAmI = (scheme) =>
  route('GET /me', { auth: [scheme], handler: (_, { principal }) => principal });

export const routesFor = (provider, scheme, options = {}, prefix = '/auth') =>
  oidcRoutes(prefix, {
    ...CLIENT,
    issuer: provider.metadata.issuer,
    redirectUri: `${SITE}${prefix}/callback`,
    scheme,
    verify: (claims, { id }) => ({ id, claims: { email: claims.email } }),
    ...options,
  });

/** An app with one scripted provider, and a browser. `api` holds the options of `serve`. */
export async function signInApp({ scheme = cookieSession(), api, ...options } = {}) {
  const provider = await scriptedProvider();
  const app = serve([...routesFor(provider, scheme, options), whoAmI(scheme)], api);
  const reason = () => app.logs.at(-1)?.reason;
  return { ...app, provider, scheme, reason, browser: browserOf(app.call) };
}
