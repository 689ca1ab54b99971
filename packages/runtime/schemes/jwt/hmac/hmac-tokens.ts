import { webcrypto } from 'node:crypto';
import * as errors from 'jose/errors';
import { SignJWT } from 'jose/jwt/sign';
import { jwtVerify } from 'jose/jwt/verify';
import { mismatch } from '../../../auth/index.ts';
import {
  audienceSetting,
  listSetting,
  type OneOrMore,
  once,
  type Secrets,
  type Setting,
  secretList,
} from '../../../settings/index.ts';
import type { tokenScheme } from '../token-scheme.ts';
import { checkRequired, type Outcome } from '../tokens/required-claims.ts';
import { exactSignature, MISSPELLED } from '../tokens/token-parts.ts';
import { refuseByJose } from './hmac-refusal.ts';

export interface HmacTokenOptions {
  /**
   * The shared secret, as bytes or UTF-8 text. While it rotates, give a list: the first signs, and
   * all verify.
   */
  readonly secret: Secrets<string | Uint8Array>;
  /** The exact `iss`. With a list, new tokens get the first. */
  readonly issuer: Setting<OneOrMore>;
  /** The token's `aud` must hold one of these, and the first is issued. `null` accepts any. */
  readonly audience: Setting<OneOrMore> | null;
  /** The only algorithm that is accepted. Default `HS256`. */
  readonly algorithm?: 'HS256' | 'HS384' | 'HS512';
}

/** Signs and verifies with a shared secret. */
export function hmacTokens(
  owner: string,
  options: HmacTokenOptions,
  { name, graceSeconds, refuseKind }: ReturnType<typeof tokenScheme>,
) {
  const { secret, issuer, audience, algorithm = 'HS256' } = options;
  if (!['HS256', 'HS384', 'HS512'].includes(algorithm)) {
    throw new TypeError(`${owner}: algorithm must be HS256, HS384 or HS512.`);
  }
  const bits = Number(algorithm.slice(2));
  const readIssuers = listSetting(`${owner}: issuer`, issuer);
  const readAudience = audienceSetting(owner, audience);

  const readKeys = secretList(`${owner}: secret`, secret, (one) => {
    const bytes =
      typeof one === 'string' || one instanceof Uint8Array ? Buffer.from(one) : Buffer.of();
    // RFC 7518, section 3.2. Any one token lets an attacker try secrets offline.
    if (bytes.length * 8 < bits) {
      throw new TypeError(
        `${owner}: a secret for ${algorithm} needs ${bits / 8} bytes or more. ` +
          `Make one with: openssl rand -base64 ${bits / 8}`,
      );
    }
    if (bytes.includes('-----BEGIN'))
      throw new TypeError(`${owner}: a PEM key is no shared secret.`);
    const kind = { name: 'HMAC', hash: `SHA-${bits}` };
    return once(() => webcrypto.subtle.importKey('raw', bytes, kind, false, ['sign', 'verify']));
  });

  return {
    async sign(claims: object): Promise<string> {
      const [[key], [iss], aud] = await Promise.all([readKeys(), readIssuers(), readAudience()]);
      const signer = new SignJWT({ ...claims, iss, aud: aud?.[0] });
      return signer
        .setProtectedHeader({ alg: algorithm, typ: 'JWT' })
        .sign((await key?.()) as webcrypto.CryptoKey);
    },

    /** See `Refreshing`. The input is a JSON list, so it is never the signing input of a JWT. */
    async macsOf(text: string): Promise<string[]> {
      const [keys, issuers, aud] = await Promise.all([readKeys(), readIssuers(), readAudience()]);
      const inputs = issuers.flatMap((iss) =>
        (aud ?? [null]).map((one) => Buffer.from(JSON.stringify([name, iss, one, text]))),
      );
      const macs = keys.flatMap((key) =>
        inputs.map(async (input) => webcrypto.subtle.sign('HMAC', await key(), input)),
      );
      return (await Promise.all(macs)).map((mac) => Buffer.from(mac, 0, 32).toString('base64url'));
    },

    /** Throws only if a setting cannot be read. Any fault of the token itself is a refusal. */
    async verify(token: string): Promise<Outcome> {
      const [keys, issuer, audience] = await Promise.all([
        readKeys(),
        readIssuers(),
        readAudience(),
      ]);
      const expected = {
        issuer,
        audience: audience ?? undefined,
        algorithms: [algorithm],
        clockTolerance: graceSeconds,
      };
      for (const key of await Promise.all(keys.map((load) => load()))) {
        try {
          const { payload, protectedHeader } = await jwtVerify(token, key, expected);
          if (!exactSignature(token)) return MISSPELLED;
          const { sub } = payload;
          if (typeof sub !== 'string') return mismatch('the token has no sub', 'sub', sub, 'text');
          return refuseKind(payload, protectedHeader.typ) ?? checkRequired(payload, graceSeconds);
        } catch (error) {
          if (!(error instanceof errors.JWSSignatureVerificationFailed))
            return refuseByJose(error, token, expected);
        }
      }
      return { refused: 'the signature is wrong' };
    },
  };
}
