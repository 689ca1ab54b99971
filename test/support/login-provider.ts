// A real OpenID provider with a sign-in page. It is on `localhost`, another site than `127.0.0.1`.
import { text } from 'node:stream/consumers';
import { decodeJwt } from 'jose';
import Provider from 'oidc-provider';
import { serverFor } from './servers.ts';
import { CLIENT, KEY } from './sign-in.ts';

const SIGN_IN = `<!doctype html><form method="post"><input name="user">
  <button id="allow">Allow</button><button id="deny" name="deny" value="1">Deny</button></form>`;

/**
 * `register(client)` starts it. A test may set `tamper.request` or `tamper.callback` to edit that URL
 * on its way, and `tamper.idToken` to replace the token. With `tamper.isHeld`, the browser stops at a
 * link to the callback.
 */
export async function loginProvider() {
  let listener: (request, response) => unknown;
  const url = await serverFor((request, response) => listener(request, response));
  const issuer = url.replace('127.0.0.1', 'localhost');
  const own = { issuer, tamper: {}, register };

  function register(client) {
    const provider = new Provider(issuer, configuration(client, new URL(url).port));
    provider.use(async (context, next) => {
      if (context.path.startsWith('/interaction/')) return interact(provider, context);
      if (context.path === '/auth')
        context.querystring = edited(context.href, own.tamper.request).search.slice(1);
      await next();
      if (context.body?.id_token && own.tamper.idToken)
        context.body.id_token = await own.tamper.idToken(decodeJwt(context.body.id_token));
      const location = context.response.get('location');
      if (!location?.startsWith(client.redirect_uris[0])) return;
      const { href } = edited(location, own.tamper.callback);
      if (!own.tamper.isHeld) return context.set('location', href);
      Object.assign(context, { status: 200, type: 'html', body: `<a href="${href}">Back</a>` });
    });
    listener = provider.callback();
  }
  return own;
}

function edited(href, edit) {
  const url = new URL(href);
  edit?.(url.searchParams, url);
  return url;
}

function configuration(client, port) {
  const secret = client.token_endpoint_auth_method === 'none' ? undefined : CLIENT.clientSecret;
  const lifetimes = ['AccessToken', 'Grant', 'IdToken', 'Interaction', 'Session'];
  return {
    jwks: { keys: [KEY] },
    clients: [{ client_id: CLIENT.clientId, client_secret: secret, ...client }],
    // Cookies ignore the port, so each provider needs its own name.
    cookies: { keys: ['a key'], names: { session: `session-${port}` } },
    ttl: Object.fromEntries(lifetimes.map((name) => [name, 3600])),
    claims: { email: ['email', 'email_verified'], profile: ['name'] },
    findAccount: (_, sub) => ({
      accountId: sub,
      claims: () => ({ sub, email: `${sub}@example.com`, email_verified: true }),
    }),
    renderError(context, { error }) {
      context.body = error;
    },
    features: {
      devInteractions: { enabled: false },
      rpInitiatedLogout: {
        logoutSource(context, form) {
          context.body = `<!doctype html>${form}<button id="leave" form="op.logoutForm" name="logout" value="yes">Leave</button>`;
        },
      },
    },
  };
}

async function interact(provider, context) {
  const { req, res, method } = context;
  if (method === 'GET') return Object.assign(context, { type: 'html', body: SIGN_IN });
  const form = new URLSearchParams(await text(req));
  const accountId = form.get('user');
  const grant = new provider.Grant({ accountId, clientId: CLIENT.clientId });
  grant.addOIDCScope('openid email profile');
  const result = form.has('deny')
    ? { error: 'access_denied', error_description: '<img src=x>' }
    : { login: { accountId }, consent: { grantId: await grant.save() } };
  context.status = 303;
  context.redirect(await provider.interactionResult(req, res, result));
}
