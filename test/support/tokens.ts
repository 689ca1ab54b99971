import { exportJWK, generateKeyPair, SignJWT } from 'jose';

export const ISSUER = 'https://login.invalid';
export const now = () => Math.floor(Date.now() / 1000);

/** A fresh key pair. `sign` gives the headers of a request that carries a token. */
export async function signer(kid = 'key-1', alg = 'RS256') {
  const { privateKey, publicKey } = await generateKeyPair(alg);
  const jwk = { ...(await exportJWK(publicKey)), kid, alg, use: 'sig' };
  async function sign(claims = {}, header = {}) {
    const payload = { iss: ISSUER, aud: 'api', sub: 'user-1', exp: now() + 3600, ...claims };
    const token = await new SignJWT(payload)
      .setProtectedHeader({ alg, kid, ...header })
      .sign(privateKey, { crit: { extra: true } });
    return { authorization: `Bearer ${token}` };
  }
  return { jwk, jwks: { keys: [jwk] }, sign };
}
