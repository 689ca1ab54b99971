import { sameSiteTarget, withQuery } from '../../auth/index.ts';
import { type HttpRequest, orUnavailable, reply } from '../../http/index.ts';
import { UNCACHED } from '../current-session.ts';
import { beginFlow, sha256 } from './flow.ts';
import type { OidcSettings } from './options.ts';
import type { Provider } from './provider.ts';

/** Begins a flow, and sends the browser to the provider. */
export async function startSignIn(
  settings: OidcSettings,
  provider: Provider,
  asked: string | undefined,
  request: HttpRequest,
) {
  const { metadata, clientId, redirectUri, parameters } = await provider.connect(request);
  const next = sameSiteTarget(asked, request, settings.policy.trustedOrigins);
  const { flow, cookies } = beginFlow(settings.prefix, next, request);
  const location = withQuery(metadata.authorization_endpoint, {
    ...(await orUnavailable(parameters)),
    response_type: 'code',
    client_id: clientId,
    redirect_uri: redirectUri,
    scope: settings.scopes.join(' '),
    state: flow.state,
    nonce: flow.nonce,
    code_challenge: sha256(flow.verifier),
    code_challenge_method: 'S256',
  });
  return reply(undefined, { status: 302, headers: { ...UNCACHED, location }, cookies });
}
