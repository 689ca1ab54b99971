import {
  anyOf,
  apiKey,
  env,
  hasRole,
  hasScope,
  type Principal,
  principal,
  resolver,
  session,
} from 'gatebind';
import { dynamoApiKeys, dynamoRateLimit, dynamoSessions } from 'gatebind/dynamodb';
import { bearerJwt, cognitoJwt } from 'gatebind/jwt';
import { z } from 'zod';

/** Every caller belongs to one organisation, however they sign in. */
const Member = z.object({ org: z.string().min(1) });

/** A user is in one group such as `org:acme`. Unlike an attribute, a group is not theirs to change. */
export const PoolMember = z
  .object({ 'cognito:groups': z.array(z.string()) })
  .transform((claims) => claims['cognito:groups'].filter((group) => /^org:./.test(group)))
  .refine((groups) => groups.length === 1, 'The user must be in exactly one org: group')
  .transform((groups) => ({ org: groups.join().slice('org:'.length) }));

export const staff = cognitoJwt({
  name: 'staff',
  userPoolId: env('USER_POOL_ID'),
  clientId: env('USER_POOL_CLIENT_ID'),
  claims: PoolMember,
});

/** Outside auditors sign in at a Keycloak realm, whose mapper adds the `org` that they may read. */
export const auditor = bearerJwt({
  name: 'auditor',
  issuer: 'https://keycloak.example.com/realms/auditors',
  audience: 'invoices',
  roles: 'realm_access.roles',
  tokenUse: 'access',
  claims: Member,
});

export const partner = apiKey({ name: 'partner', store: dynamoApiKeys(), claims: Member });

/** Each of a partner's keys has its own count. People have no limit, and so cost no write. */
export const partnerLimit = dynamoRateLimit({
  name: 'partners',
  by: 'apiKey',
  windowSeconds: 60,
  limit({ scheme, roles }: Principal) {
    if (scheme !== partner.name) return Infinity;
    if (roles.includes('paused')) return 0;
    return roles.includes('paid') ? 6000 : 600;
  },
});

export const browser = session({
  name: 'browser',
  store: dynamoSessions(),
  cookie: 'sid',
  data: Member,
});

export const mayRead = anyOf(hasRole('billing'), hasRole('viewer'), hasScope('invoices:read'));
export const mayWrite = anyOf(hasRole('billing'), hasScope('invoices:write'));

/** The caller's organisation. It comes from the credential, so no request can choose another. */
export const org = resolver({
  needs: principal(staff, auditor, partner, browser),
  resolve: ({ needs: caller }) => caller.claims.org,
});
