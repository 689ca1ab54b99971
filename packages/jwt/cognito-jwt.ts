import { CognitoJwtVerifier, validateCognitoJwtFields } from 'aws-jwt-verify/cognito-verifier';
import {
  type ClaimsOf,
  checkedSetting,
  listSetting,
  type OneOrMore,
  type Scheme,
  type Setting,
} from '../auth/index.ts';
import type { Schema } from '../binder/index.ts';
import { checkOptions, type Principal } from '../http/index.ts';
import { jwtScheme } from './jwt-scheme.ts';
import { JWT_OPTIONS, type JwtOptions, keyRings } from './options.ts';

interface CognitoJwtOptions<Claims = Schema, Name = string> extends JwtOptions<Claims, Name> {
  readonly userPoolId: Setting<string>;
  /** The app clients whose tokens are accepted. */
  readonly clientId: Setting<OneOrMore>;
  /** Default `access`. */
  readonly tokenUse?: 'access' | 'id';
}

/**
 * `bearerJwt` for a Cognito user pool. Roles come from `cognito:groups`.
 *
 * @example
 * const staff = cognitoJwt({ userPoolId: 'eu-west-1_Example', clientId: 'web' });
 */
export function cognitoJwt<
  Claims extends Schema | undefined = undefined,
  Name extends string = 'jwt',
>(
  options: CognitoJwtOptions<Claims, Name>,
): Scheme<Principal<ClaimsOf<NoInfer<Claims>>, NoInfer<Name>>>;
export function cognitoJwt(options: CognitoJwtOptions): Scheme {
  checkOptions('cognitoJwt()', options, ['userPoolId', 'clientId', 'tokenUse', ...JWT_OPTIONS]);
  const { userPoolId, clientId, tokenUse = 'access', roles = 'cognito:groups' } = options;
  if (tokenUse !== 'access' && tokenUse !== 'id') {
    throw new TypeError('cognitoJwt(): tokenUse must be "access" or "id".');
  }
  const ringFor = keyRings('cognitoJwt()', options);
  const readPools = checkedSetting(userPoolId, issuersOf);
  const readClients = listSetting('cognitoJwt(): clientId', clientId);

  const settings = [userPoolId, clientId, tokenUse];
  return jwtScheme('cognitoJwt()', { ...options, roles }, settings, async () => {
    const pools = await readPools();
    const clients = await readClients();
    return {
      issuers: new Map(pools.map(({ issuer, jwksUri }) => [issuer, ringFor(issuer, jwksUri)])),
      // An access token has no `aud`; it names its app client in `client_id`.
      audience: null,
      checkClaims: (payload) => validateCognitoJwtFields(payload, { tokenUse, clientId: clients }),
      requiredClaims: {
        token_use: tokenUse,
        [tokenUse === 'id' ? 'aud' : 'client_id']: clients[0],
      },
    };
  });
}

/** A pool may sign under either of two issuer names. */
function issuersOf(userPoolId: string): { issuer: string; jwksUri: string }[] {
  return ['cognito-idp', 'issuer-cognito-idp'].map((host) =>
    CognitoJwtVerifier.parseUserPoolId(String(userPoolId), host),
  );
}
