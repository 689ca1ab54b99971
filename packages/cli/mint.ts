import { randomUUID } from 'node:crypto';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { once } from '../auth/index.ts';
import type { Credential } from './event-file.ts';
import type { DeclaredScheme } from './local-app.ts';

// The private key cannot be exported and ends with this process, so nothing else can come to trust it.
const localIssuer = once(async () => {
  const { privateKey, publicKey } = await generateKeyPair('ES256');
  const jwk = { ...(await exportJWK(publicKey)), kid: `local-${randomUUID()}`, alg: 'ES256' };
  return { privateKey, jwk };
});

const TOKEN_SECONDS = 300;

/** Makes a credential that the named scheme really verifies. */
export async function mint(
  schemes: readonly DeclaredScheme[],
  { scheme: name, ...caller }: Credential,
): Promise<string> {
  const [scheme, rival] = schemes.filter((one) => one.name === name);
  if (!scheme) {
    const known = [...new Set(schemes.map((one) => one.name))].join(', ') || 'none';
    throw new Error(`the app has no scheme named "${name}". Its schemes: ${known}.`);
  }
  if (rival)
    throw new Error(`the app has several schemes named "${name}". Give each its own name option.`);
  if (scheme.kind === 'secret') return scheme.mint(caller);
  const { privateKey, jwk } = await localIssuer();
  const iat = Math.floor(Date.now() / 1000);
  return new SignJWT({ iat, exp: iat + TOKEN_SECONDS, ...(await scheme.trust(jwk, caller)) })
    .setProtectedHeader({ alg: jwk.alg, kid: jwk.kid })
    .sign(privateKey);
}
