import * as oauth from 'oauth4webapi';
import { type Claims, printable, quoted } from '../../auth/index.ts';
import { tryParseJson } from '../../http/index.ts';
import { isTemplate, refuseForeignKey } from '../../schemes/jwt/keys/index.ts';
import { expectedIssuer } from './issuers.ts';
import type { ProviderClaims } from './options.ts';
import { invalidSignIn } from './problems.ts';
import type { Connection } from './provider.ts';
import { jsonOf } from './provider-call.ts';

type Key = oauth.JWK & Readonly<Record<string, unknown>>;

interface Expected {
  readonly keys: Key[];
  readonly nonce: string;
  /** The `max_age` of the authorization request, if it had one. */
  readonly maxAge: string | undefined;
}

/** Each sign-in fetches the keys, so a new key works at once and a withdrawn key does not. */
export async function fetchKeySet({ metadata, call }: Connection): Promise<Key[]> {
  const response = await call(metadata.jwks_uri);
  const { keys } = await jsonOf(response);
  if (response.status === 200 && Array.isArray(keys)) return keys.filter((key) => key?.kty);
  throw new Error(`${metadata.jwks_uri} answered ${response.status}, with no key set.`);
}

/** Checks the claims and the signature of the ID token in a token endpoint's `response`. */
export async function verifyIdToken(
  { metadata, clientId }: Connection,
  response: Response,
  idToken: string,
  { keys, nonce, maxAge }: Expected,
): Promise<ProviderClaims> {
  const [header = {}, unverified = {}]: Claims[] = idToken
    .split('.', 2)
    .map((part) => Object(tryParseJson(Buffer.from(part, 'base64url').toString())));
  const server = { ...metadata, issuer: expectedIssuer(metadata.issuer, unverified) };
  const refuse = (why: string) => invalidSignIn(`the ID token was refused: ${why}`);
  if (isTemplate(server.issuer)) throw refuse(`tid is ${quoted(unverified.tid)}, not a tenant id`);
  const signers = keys.filter((jwk) => !refuseForeignKey({ jwk }, unverified));
  try {
    await oauth.processAuthorizationCodeResponse(server, { client_id: clientId }, response, {
      expectedNonce: nonce,
      ...(maxAge !== undefined && { maxAge: Number(maxAge) }),
    });
    await oauth.validateApplicationLevelSignature(server, response, {
      [oauth.jwksCache]: { jwks: { keys: signers }, uat: Math.floor(Date.now() / 1000) },
    });
  } catch (error) {
    // Only the message is kept, as the library's `cause` holds the tokens.
    const seen = `iss ${quoted(unverified.iss)}, aud ${quoted(unverified.aud)}, alg ${quoted(header.alg)}`;
    throw refuse(`${printable(String(Object(error).message))} (${seen})`);
  }
  if (typeof unverified.sub !== 'string' || unverified.sub === '') throw refuse('it has no sub');
  return unverified as ProviderClaims;
}
