import type { DeclaredProvider } from '../../auth/index.ts';
import { query } from '../../binder/index.ts';
import { group, type Route, type WithSignIn, withBuiltInUses } from '../../routes/index.ts';
import { declare, referenceOf } from '../../settings/index.ts';
import { optionalText } from '../fields.ts';
import { callbackHandler } from './callback.ts';
import { oidcDocs } from './docs.ts';
import { providerLogoutRoute } from './logout.ts';
import { addProvider } from './neighbours.ts';
import { type OidcOptions, oidcSettings } from './options.ts';
import { providerOf } from './provider.ts';
import { startSignIn } from './start.ts';

/**
 * Routes that sign a browser in with an OpenID Connect provider, and start a session of `scheme`:
 * `GET <prefix>/login?next=` and `GET <prefix>/callback`.
 *
 * @example
 * const signIn = oidcRoutes('/auth', {
 *   issuer: 'https://accounts.google.com',
 *   clientId: env('GOOGLE_CLIENT_ID'),
 *   clientSecret: secretsManager('google-client'),
 *   redirectUri: 'https://app.example.com/auth/callback',
 *   scheme: browser,
 *   verify: (claims, { id }) => (claims.hd === 'example.com' ? { id } : undefined),
 * });
 * createApi({ routes: [...signIn, home] });
 */
export function oidcRoutes(prefix: `/${string}`, options: OidcOptions): Route[] {
  const settings = oidcSettings(prefix, options);
  const { scheme, issuer, redirectUri, postLogoutRedirectUri } = settings;
  const provider = providerOf(settings);
  const finish = callbackHandler(settings, provider);
  const docs = oidcDocs(settings.policy.sameSite === 'Strict');
  const text = optionalText();
  const { use, uses, rateLimit } = options;
  const open = group(prefix, { auth: 'public', use, uses, rateLimit });

  const login = open.route('GET /login', {
    docs: docs.login,
    args: { next: query(text) },
    handler: ({ next }, { request }) => startSignIn(settings, provider, next, request),
  });
  const callback = open.route('GET /callback', {
    docs: docs.callback,
    args: {
      code: query(text),
      state: query(text),
      iss: query(text),
      error: query(text),
      error_description: query(text),
    },
    handler: (answer, { request }) => finish(answer, request),
  });

  addProvider(settings);
  declareReferences([...Object.values(options), ...Object.values(options.parameters ?? {})]);
  declare<DeclaredProvider>({
    kind: 'provider',
    prefix: settings.prefix,
    signsInTo: scheme,
    secretReference: referenceOf(options.clientSecret),
    ...{ issuer, redirectUri, postLogoutRedirectUri },
    standIn: provider.standIn,
  });
  const stores = [[scheme.description.store, ['PutItem', 'DeleteItem', 'Query']]] as const;
  const signsIn: Route & WithSignIn = {
    ...withBuiltInUses(callback, { stores, runsUserCode: true }),
    signIn: { issuer: options.issuer, clientId: options.clientId, scheme: scheme.name },
  };
  return [
    withBuiltInUses(login, { stores: [], runsUserCode: use !== undefined }),
    signsIn,
    ...(postLogoutRedirectUri ? [providerLogoutRoute(settings, provider, options)] : []),
  ];
}

/** Declares a copy of each secret's reference, so that the handler may read it even if a scheme does. */
function declareReferences(settings: readonly unknown[]): void {
  for (const reference of settings.flatMap((setting) => referenceOf(setting) ?? [])) {
    if (reference.from !== 'env') declare({ kind: 'reference', reference: { ...reference } });
  }
}
