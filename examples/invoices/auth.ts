import { anyOf, apiKey, hasRole, hasScope, principal, resolver, session } from 'gatebind';
import { dynamoApiKeys, dynamoSessions } from 'gatebind/dynamodb';
import { bearerJwt } from 'gatebind/jwt';
import { z } from 'zod';
import { env } from './settings.ts';

/** Every caller belongs to one organisation, however they sign in. */
const Member = z.object({ org: z.string().min(1) });

export const staff = bearerJwt({
  name: 'staff',
  issuer: env('JWT_ISSUER'),
  audience: env('JWT_AUDIENCE'),
  claims: Member,
});

export const partner = apiKey({ name: 'partner', store: dynamoApiKeys(), claims: Member });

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
  needs: principal(staff, partner, browser),
  resolve: ({ needs: caller }) => caller.claims.org,
});
