import { env, route } from 'gatebind';
import { oidcRoutes } from 'gatebind/login';
import { z } from 'zod';
import { browser, PoolMember } from './auth.ts';

/** Staff sign in on the user pool's own pages, and get the session that `POST /session` gives. */
const managedLogin = oidcRoutes('/auth', {
  issuer: env('LOGIN_ISSUER'),
  clientId: env('LOGIN_CLIENT_ID'), // A public client: PKCE protects its codes.
  redirectUri: env('LOGIN_REDIRECT_URI'),
  homePage: process.env.LOGIN_HOME_PAGE ?? '/me', // On a REST API, the stack adds the stage.
  scopes: [],
  // Signing out does not end Cognito's own session, so Cognito must ask for the password each time.
  parameters: { prompt: 'login' },
  scheme: browser,
  uses: {},
  verify(claims) {
    const member = PoolMember.safeParse(claims);
    if (!member.success) return undefined;
    // `sub` and the groups are also the id and the roles of this user's `staff` token.
    const roles = z.array(z.string()).parse(claims['cognito:groups']);
    return { id: claims.sub, roles, claims: member.data };
  },
});

/** A sign-in that names no `next` ends here. */
const me = route('GET /me', {
  auth: [browser],
  uses: {},
  returns: z.object({ id: z.string(), org: z.string(), roles: z.array(z.string()) }),
  docs: { summary: 'Show who is signed in' },
  handler: (_, { principal: { id, roles, claims } }) => ({
    id,
    org: claims.org,
    roles: [...roles],
  }),
});

export const signInRoutes = [...managedLogin, me];
