import { isNavigation, withQuery } from '../../auth/index.ts';
import { Problem, reply, responseStateOf, toReply } from '../../http/index.ts';
import type { Route } from '../../routes/index.ts';
import { UNCACHED } from '../current-session.ts';
import { logoutRoute } from '../logout-route.ts';
import { oidcDocs } from './docs.ts';
import type { OidcOptions, OidcSettings } from './options.ts';
import type { Connection, Provider } from './provider.ts';

const COGNITO_ISSUER = /^https:\/\/(issuer-)?cognito-idp\.[\w-]+\.amazonaws\./;

/** `logoutRoute()`, followed by a visit to the provider's logout page (RP-Initiated Logout 1.0). */
export function providerLogoutRoute(
  settings: OidcSettings,
  provider: Provider,
  { uses, rateLimit }: Pick<OidcOptions, 'uses' | 'rateLimit'>,
): Route {
  const key = `POST ${settings.prefix}/logout` as `POST /${string}`;
  const local = logoutRoute(key, { scheme: settings.scheme, uses, rateLimit });

  const handler: Route['definition']['handler'] = async (args, context) => {
    const { request } = context;
    const { cookies } = toReply(await local.definition.handler(args, context));
    // Our own session has ended, so its cookie is cleared even if the provider is down.
    const state = responseStateOf(request);
    state.headers = { ...state.headers, ...UNCACHED, 'set-cookie': cookies };
    const connection = await provider.connect(request).catch(({ cause }) => {
      const detail = 'You are logged out here, but may still be signed in at the provider.';
      throw new Problem(503, 'service_unavailable', detail, { cause });
    });
    const next = logoutUrlOf(connection);
    // `fetch` cannot follow a redirect to the provider, so a script gets the URL to open.
    if (!isNavigation(request)) return { next };
    return reply(undefined, { status: 303, headers: { location: next } });
  };
  return { ...local, definition: { ...local.definition, docs: oidcDocs().logout, handler } };
}

function logoutUrlOf({ metadata, clientId, postLogoutRedirectUri = '/' }: Connection): string {
  const { issuer, end_session_endpoint: endpoint } = metadata;
  if (!endpoint) return postLogoutRedirectUri;
  // Cognito lists its `/logout` as the standard endpoint, but has its own name for the parameter.
  const name = COGNITO_ISSUER.test(issuer) ? 'logout_uri' : 'post_logout_redirect_uri';
  return withQuery(endpoint, { client_id: clientId, [name]: postLogoutRedirectUri });
}
