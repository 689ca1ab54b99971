import {
  audienceSetting,
  type ClaimsOf,
  checkedSetting,
  listOf,
  type OneOrMore,
  readSetting,
  type Scheme,
  type Setting,
} from '../auth/index.ts';
import type { Schema } from '../binder/index.ts';
import { checkOptions, type Principal } from '../http/index.ts';
import { checkKeyUrl } from './fetch-keys.ts';
import { jwtScheme } from './jwt-scheme.ts';
import { JWT_OPTIONS, type JwtOptions, keyRings } from './options.ts';

interface BearerJwtOptions<Claims = Schema, Name = string> extends JwtOptions<Claims, Name> {
  /** The exact `iss`. Each issuer in a list has its own keys, unless `jwks` or `jwksUri` is given. */
  readonly issuer: Setting<OneOrMore>;
  /** The token's `aud` must hold one of these. `null` accepts tokens meant for anyone. */
  readonly audience: Setting<OneOrMore> | null;
  /** Where the keys are. By default OIDC discovery finds them. */
  readonly jwksUri?: Setting<string>;
}

/**
 * Authenticates by a JWT in `Authorization: Bearer`. The principal's `id` is `sub`, its roles come
 * from `roles` and its scopes from `scope`.
 *
 * @example
 * const staff = bearerJwt({
 *   issuer: 'https://login.example.com',
 *   audience: 'invoices',
 *   claims: z.object({ org: z.string() }),
 * });
 */
export function bearerJwt<
  Claims extends Schema | undefined = undefined,
  Name extends string = 'jwt',
>(
  options: BearerJwtOptions<Claims, Name>,
): Scheme<Principal<ClaimsOf<NoInfer<Claims>>, NoInfer<Name>>>;
export function bearerJwt(options: BearerJwtOptions): Scheme {
  checkOptions('bearerJwt()', options, ['issuer', 'audience', 'jwksUri', ...JWT_OPTIONS]);
  const { issuer, audience, jwks, jwksUri } = options;
  if (jwks && jwksUri) throw new TypeError('bearerJwt() takes jwks or jwksUri, not both.');
  const ringFor = keyRings('bearerJwt()', options);

  const readIssuers = checkedSetting(issuer, (value) => {
    const issuers = listOf('bearerJwt(): issuer', value);
    if (!jwks && !jwksUri) issuers.forEach(checkKeyUrl);
    return issuers;
  });
  const readAudience = audienceSetting('bearerJwt()', audience);
  if (typeof jwksUri === 'string') checkKeyUrl(jwksUri);

  return jwtScheme('bearerJwt()', options, [issuer, audience, jwksUri], async () => {
    const issuers = await readIssuers();
    const uri = await readSetting(jwksUri);
    return {
      issuers: new Map(issuers.map((one) => [one, ringFor(one, uri)])),
      audience: await readAudience(),
    };
  });
}
