import {
  buildScheme,
  type ClaimReader,
  type ClaimsOf,
  claimName,
  listSetting,
  type OneOrMore,
  readGrants,
  type Scheme,
  type Setting,
  VOUCHED,
} from '../auth/index.ts';
import type { Schema } from '../binder/index.ts';
import { checkOptions, type HttpRequest, isPayloadV2, type Principal } from '../http/index.ts';

type Claims = Readonly<Record<string, unknown>>;

interface GatewayJwtOptions<ClaimsSchema = Schema, Name = string> {
  /** The principal's `scheme`. Default `gatewayJwt`. */
  readonly name?: Name;
  /** The exact `iss`, or a list. By default, any that the gateway's authorizer accepts. */
  readonly issuer?: Setting<OneOrMore>;
  /** Types the claims, each of which the gateway has turned into text. */
  readonly claims?: ClaimsSchema;
  /** Where the roles are. Default `cognito:groups`, or else `roles`. */
  readonly roles?: ClaimReader;
  /** Where the scopes are. Default `scope`. */
  readonly scopes?: ClaimReader;
}

/**
 * Takes the caller from an HTTP API's own JWT authorizer, or a REST API's Cognito authorizer.
 *
 * @example
 * const member = gatewayJwt({ claims: z.object({ email: z.string() }) });
 */
export function gatewayJwt<
  ClaimsSchema extends Schema | undefined = undefined,
  Name extends string = 'gatewayJwt',
>(
  options?: GatewayJwtOptions<ClaimsSchema, Name>,
): Scheme<Principal<ClaimsOf<NoInfer<ClaimsSchema>>, NoInfer<Name>>>;
export function gatewayJwt(options: GatewayJwtOptions = {}): Scheme {
  const owner = 'gatewayJwt()';
  checkOptions(owner, options, ['name', 'issuer', 'claims', 'roles', 'scopes']);
  const { name = 'gatewayJwt', issuer, roles, scopes = 'scope' } = options;
  const readIssuers = 'issuer' in options ? listSetting(`${owner}: issuer`, issuer) : undefined;
  return buildScheme(owner, {
    name,
    source: { in: 'request', name: "gateway's JWT authorizer", read: hasJwtClaims },
    challenge: 'Bearer',
    claims: options.claims,
    settings: [owner, issuer, claimName(roles ?? ''), claimName(scopes)],
    needs: 'gateway-jwt',
    async verify(_, request) {
      const claims = jwtClaimsOf(request) ?? {};
      if (typeof claims.sub !== 'string' || !claims.sub) return { refused: 'the token has no sub' };
      const issuers = await readIssuers?.();
      if (issuers && !issuers.includes(String(claims.iss))) {
        return {
          refused: `the issuer is not trusted: iss must be exactly ${issuers.join(' or ')}`,
        };
      }
      const listed = (reader: ClaimReader): ClaimReader =>
        typeof reader === 'string' ? () => listIn(claims[reader], request) : reader;
      const rolesAt = roles ?? ('cognito:groups' in claims ? 'cognito:groups' : 'roles');
      const granted = readGrants(claims, { roles: listed(rolesAt), scopes: listed(scopes) });
      return { id: claims.sub, ...granted, claims };
    },
  });
}

function jwtClaimsOf({ source, event }: HttpRequest): Claims | undefined {
  const authorizer = source === 'alb' || source === 'url' ? {} : event.requestContext?.authorizer;
  const { claims } = Object(isPayloadV2(source) ? authorizer?.jwt : authorizer);
  // A Lambda authorizer's context lies here too, but on REST holds only text, and else no `claims`.
  return typeof claims === 'object' && claims !== null ? claims : undefined;
}

function hasJwtClaims(request: HttpRequest): string | undefined {
  return jwtClaimsOf(request) && VOUCHED;
}

/** An HTTP API writes a list as `[a b]`, and a REST API as `a,b`. */
function listIn(value: unknown, { source }: HttpRequest): unknown {
  if (typeof value !== 'string') return value;
  if (source === 'rest') return value.includes(',') ? value.split(',') : value;
  return /^\[.*\]$/s.test(value) ? value.slice(1, -1).split(' ') : value;
}
