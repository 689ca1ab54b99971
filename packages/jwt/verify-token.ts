import { JwtInvalidClaimError } from 'aws-jwt-verify/error';
import { decomposeUnverifiedJwt } from 'aws-jwt-verify/jwt';
import type { JwtPayload } from 'aws-jwt-verify/jwt-model';
import { verifyJwtSync } from 'aws-jwt-verify/jwt-verifier';
import type { KeyRing } from './key-ring.ts';
import { checkRequired, type Outcome } from './required-claims.ts';

/** Whose tokens a scheme accepts, and for what. */
export interface Trust {
  readonly issuers: ReadonlyMap<string, KeyRing>;
  readonly audience: string[] | null;
  /** Throws if a claim that only this kind of issuer has is wrong. */
  readonly checkClaims?: (payload: JwtPayload) => void;
  /** What a token made for a local run needs, besides `iss` and `aud`. */
  readonly requiredClaims?: Readonly<Record<string, unknown>>;
}

/** Throws only if the keys cannot be had. Whatever a token can cause is a refusal. */
export async function verifyToken(
  token: string,
  trust: Trust,
  graceSeconds: number,
): Promise<Outcome> {
  let unverified: ReturnType<typeof decomposeUnverifiedJwt>;
  try {
    unverified = decomposeUnverifiedJwt(token);
  } catch (error) {
    // The parser's other messages may quote the token.
    const [wrongType] = /^JWT \w+ \w+ claim is not [\w ]+$/.exec((error as Error).message) ?? [];
    return { refused: wrongType ?? 'not a JWT' };
  }
  const { kid, crit } = unverified.header;
  const { iss: issuer = '' } = unverified.payload;
  const findKey = trust.issuers.get(issuer);
  if (!findKey)
    return {
      refused: `the issuer is not trusted: iss must be exactly ${[...trust.issuers.keys()].join(' or ')}`,
    };
  if (kid === undefined) return { refused: 'the token has no kid' };
  if (crit !== undefined) return { refused: 'the token needs an extension (crit)' };
  const key = await findKey(kid);
  if (!key) return { refused: 'the issuer has no key with this kid' };
  const publicKey = key.publicKey();
  try {
    const { audience } = trust;
    const payload = verifyJwtSync(
      token,
      key.jwk,
      { issuer, audience, graceSeconds },
      () => publicKey,
    );
    trust.checkClaims?.(payload);
    return checkRequired(payload, graceSeconds);
  } catch (error) {
    // Claims are checked after the signature, so these messages hold only the issuer's own words.
    const isClaim = error instanceof JwtInvalidClaimError;
    return { refused: isClaim ? error.message : 'the signature or its algorithm is wrong' };
  }
}
