// The user pool's host, which `redirect-fetch.cjs` sends each function to.
import { text } from 'node:stream/consumers';
import { createProvider } from '../../packages/tools/local/provider/provider.ts';
import { serverFor } from '../support/servers.ts';
import { signer } from '../support/tokens.ts';
import { REGION } from './template.ts';

const { jwks, sign } = await signer();

export async function provideCognito(stack) {
  const issuer = `https://cognito-idp.${REGION}.amazonaws.com/${stack.all('Cognito::UserPool')[0]?.ref}`;
  const loginClient = stack.all('Cognito::UserPoolClient').find((one) => one.CallbackURLs);
  const provider = await createProvider({
    isAppUrl: ({ href }) => loginClient.CallbackURLs.some((url) => new URL(url).href === href),
  });
  function ask(method, url, form) {
    const endpoint = `${method} ${(url.origin + url.pathname).replace(issuer, '')}`;
    const sent = { query: url.searchParams, form: new URLSearchParams(form), authorization: '' };
    return provider({ issuer, base: issuer, endpoint, ...sent });
  }

  const keyFetchers = [];
  const cognito = await serverFor(async (request, response) => {
    const [, caller, ...path] = request.url.split('/');
    const url = new URL(`/${path.join('/')}`, issuer);
    if (url.href === `${issuer}/.well-known/jwks.json`) {
      keyFetchers.push(caller);
      return void response.end(JSON.stringify(jwks));
    }
    const answer = await ask(request.method, url, await text(request));
    response.writeHead(answer.status, Object.fromEntries(answer.headers)).end(await answer.text());
  });

  return {
    cognito,
    keyFetchers,
    /** An access token, as the pool gives one to a user in these groups. */
    signIn: (groups, claims) =>
      sign({
        iss: issuer,
        aud: undefined,
        token_use: 'access',
        client_id: stack.output('UserPoolClientId'),
        'cognito:groups': groups,
        ...claims,
      }),
    /** Signs a user in at the authorization request `location`, and gives the callback's URL. */
    async managedLogin(location, groups) {
      const url = new URL(location);
      if (url.searchParams.get('client_id') !== loginClient.ref) throw new Error('No such client.');
      const claims = JSON.stringify({ sub: 'user-1', 'cognito:groups': groups });
      return new URL((await ask('POST', url, { claims })).headers.get('location'));
    },
  };
}
