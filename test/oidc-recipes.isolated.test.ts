// Runs the recipes of docs/oidc.md, with every provider's address routed to a loopback server.
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, afterEach, expect, test, vi } from 'vitest';
import { serve } from './support/client.ts';
import { examplesOf } from './support/manual.ts';
import { project } from './support/project.ts';
import { listen } from './support/servers.ts';
import { browserOf, NAVIGATION, scriptedProvider, whoAmI } from './support/sign-in.ts';

const SECRET = 'GOCSPX-a_b.c~d';
const secrets = createServer((_, response) => response.end(`{"SecretString":"${SECRET}"}`));
process.env.AWS_ENDPOINT_URL = await listen(secrets);
afterAll(() => secrets.close().closeAllConnections());
afterEach(() => vi.unstubAllGlobals());

const realFetch = fetch;
const BOTH = {
  token_endpoint_auth_methods_supported: ['client_secret_post', 'client_secret_basic'],
};

/** One export of a recipe, and a provider that answers for every host with `metadata`. */
async function run(file, name, metadata, claims, change = (code) => code) {
  const aliases = { certs: 'keys', 'jwks.json': 'keys', userInfo: 'userinfo' };
  const shape = { ...BOTH, id_token_signing_alg_values_supported: ['RS256'], ...metadata };
  const provider = await scriptedProvider({ metadata: shape, aliases, claims });
  const fetched = [];
  vi.stubGlobal('fetch', (url, init) => {
    fetched.push(url);
    return realFetch(provider.url + new URL(url).pathname, init);
  });
  const { cwd } = project({
    [file]: change(examplesOf('docs/oidc.md')[file]),
    'app.ts': `import { memorySessions, session } from 'gatebind';
      export const browser = session({ store: memorySessions() });`,
  });
  const routes = (await import(join(cwd, file)))[name];
  const { browser: scheme } = await import(join(cwd, 'app.ts'));
  const { call, logs } = serve([...routes, whoAmI(scheme)]);
  const browser = browserOf(call);
  const login = routes[0].key.slice('GET '.length);
  return {
    provider,
    fetched,
    logs,
    /** Signs in with these claims too, and gives the principal, or else the problem's code. */
    async signIn(more) {
      provider.claims = { ...claims, ...more };
      const { status, json } = await browser.signIn(provider, login);
      return status === 303 ? browser.me() : json.code;
    },
    logOut: async () =>
      (await browser.open(`POST ${login.replace('login', 'logout')}`, NAVIGATION)).location,
  };
}

const BYE = encodeURIComponent('https://app.example.com/bye');

test('Cognito', async () => {
  const issuer = 'https://cognito-idp.eu-west-1.amazonaws.com/eu-west-1_Example';
  const domain = 'https://example.auth.eu-west-1.amazoncognito.com';
  const metadata = {
    issuer,
    authorization_endpoint: `${domain}/oauth2/authorize`,
    token_endpoint: `${domain}/oauth2/token`,
    userinfo_endpoint: `${domain}/oauth2/userInfo`,
    end_session_endpoint: `${domain}/logout`,
    jwks_uri: `${issuer}/.well-known/jwks.json`,
  };
  const claims = { sub: 'u1', token_use: 'id', email: 'u1@example.com' };
  const { signIn, logOut } = await run('cognito.ts', 'signIn', metadata, claims);
  expect(await signIn()).toMatchObject({ id: `${issuer}#u1`, roles: [] });
  expect(await signIn({ 'cognito:groups': ['admin'] })).toMatchObject({ roles: ['admin'] });
  expect(await logOut()).toBe(`${domain}/logout?client_id=web&logout_uri=${BYE}`);
});

test('Google', async () => {
  const metadata = {
    issuer: 'https://accounts.google.com',
    authorization_endpoint: 'https://accounts.google.com/o/oauth2/v2/auth',
    token_endpoint: 'https://oauth2.googleapis.com/token',
    userinfo_endpoint: 'https://openidconnect.googleapis.com/v1/userinfo',
    jwks_uri: 'https://www.googleapis.com/oauth2/v3/certs',
  };
  const client = 'example.apps.googleusercontent.com';
  const claims = { sub: '1234', azp: client, hd: 'example.com', email: 'u1@example.com' };
  const { signIn, provider } = await run('google.ts', 'signIn', metadata, claims);
  const user = { id: 'https://accounts.google.com#1234' };
  expect(await signIn()).toMatchObject(user);
  expect(await signIn({ iss: 'accounts.google.com' })).toMatchObject(user);
  expect(await signIn({ hd: undefined })).toBe('sign_in_refused');
  // Google does not percent-decode the pair.
  expect(provider.calls.at(-1).authorization).toBe(`Basic ${btoa(`${client}:${SECRET}`)}`);
});

const ENTRA = 'https://login.microsoftonline.com';
const [STAFF, CUSTOMER, STRANGER] = ['1', '3', '5'].map((digit) =>
  'xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx'.replaceAll('x', digit),
);
const ofTenant = (tid) => ({ sub: 'u1', tid, iss: `${ENTRA}/${tid}/v2.0` });
const entra = (path, tenant) => ({
  issuer: `${ENTRA}/${tenant}/v2.0`,
  authorization_endpoint: `${ENTRA}/${path}/oauth2/v2.0/authorize`,
  token_endpoint: `${ENTRA}/${path}/oauth2/v2.0/token`,
  end_session_endpoint: `${ENTRA}/${path}/oauth2/v2.0/logout`,
  userinfo_endpoint: 'https://graph.microsoft.com/oidc/userinfo',
  jwks_uri: `${ENTRA}/${path}/discovery/v2.0/keys`,
  tenant_region_scope: null,
});

test('Entra, for one tenant', async () => {
  const { signIn, logOut } = await run(
    'entra.ts',
    'oneTenant',
    entra(STAFF, STAFF),
    ofTenant(STAFF),
  );
  const user = { id: `${ENTRA}/${STAFF}/v2.0#u1`, roles: ['billing'] };
  expect(await signIn({ roles: ['billing'] })).toMatchObject(user);
  expect(await signIn(ofTenant(STRANGER))).toBe('invalid_sign_in');
  expect(await logOut()).toContain(`&post_logout_redirect_uri=${BYE}`);
});

const anyTenant = (change) =>
  run('entra.ts', 'anyTenant', entra('common', '{tenantid}'), ofTenant(CUSTOMER), change);

test('Entra, for any tenant', async () => {
  const { signIn, provider, fetched } = await anyTenant();
  provider.keys[0].issuer = `${ENTRA}/{tenantid}/v2.0`;
  const user = { id: `${ENTRA}/${CUSTOMER}/v2.0#u1`, claims: { tid: CUSTOMER } };
  expect(await signIn()).toMatchObject(user);
  expect(fetched).toEqual([
    `${ENTRA}/common/v2.0/.well-known/openid-configuration`,
    provider.metadata.jwks_uri,
    provider.metadata.token_endpoint,
  ]);
  expect(await signIn(ofTenant(STRANGER))).toBe('sign_in_refused');
  expect(await signIn({ ...ofTenant(STRANGER), tid: CUSTOMER })).toBe('invalid_sign_in');
  expect(await signIn(ofTenant('{tenantid}'))).toBe('invalid_sign_in');
  provider.keys[0].issuer = `${ENTRA}/${STRANGER}/v2.0`;
  expect(await signIn()).toBe('invalid_sign_in');
});

test('Entra, for any tenant, refuses a bare sub even as the only provider', async () => {
  const alone = (code) =>
    code
      .replace(/export const oneTenant.*?^\}\);/ms, '')
      .replace('{ id, claims: { tid } }', "{ id: 'u1' }");
  const { signIn, logs } = await anyTenant(alone);
  expect(await signIn()).toBe('internal_error');
  expect(logs[0].reason).toContain('a user of another tenant could have the same sub');
});

test('Keycloak', async () => {
  const issuer = 'https://login.example.com/realms/acme';
  const base = `${issuer}/protocol/openid-connect`;
  const metadata = {
    issuer,
    authorization_endpoint: `${base}/auth`,
    token_endpoint: `${base}/token`,
    userinfo_endpoint: `${base}/userinfo`,
    end_session_endpoint: `${base}/logout`,
    jwks_uri: `${base}/certs`,
    authorization_response_iss_parameter_supported: true,
  };
  const claims = { sub: 'u1', typ: 'ID', azp: 'web' };
  const { signIn, logOut, provider } = await run('keycloak.ts', 'signIn', metadata, claims);
  provider.keys.unshift({ ...provider.keys[0], kid: 'enc', use: 'enc', alg: 'RSA-OAEP' });
  expect(await signIn()).toMatchObject({ id: `${issuer}#u1`, roles: [] });
  expect(await signIn({ realm_access: { roles: ['admin'] } })).toMatchObject({ roles: ['admin'] });
  expect(await logOut()).toBe(`${base}/logout?client_id=web&post_logout_redirect_uri=${BYE}`);
});
