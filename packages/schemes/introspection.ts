import {
  audienceSetting,
  buildScheme,
  type ClaimReader,
  type ClaimsOf,
  checkedSetting,
  claimName,
  hashSecret,
  headerSource,
  lazyOnly,
  listSetting,
  type OneOrMore,
  once,
  readGrants,
  type Scheme,
  type Setting,
  secretList,
} from '../auth/index.ts';
import type { Schema } from '../binder/index.ts';
import { checkOptions, checkPositive, type Principal } from '../http/index.ts';
import { checkEndpoint, introspect, type TokenInfo } from './introspection-endpoint.ts';
import { recent } from './recent.ts';

interface IntrospectionOptions<Claims = Schema, Name = string> {
  /** The provider's introspection endpoint. */
  readonly url: Setting<string>;
  /** This service's own client at the provider. */
  readonly clientId: Setting<string>;
  readonly clientSecret: Setting<string>;
  /** The token's `aud` must hold one of these. `null` accepts tokens meant for anyone. */
  readonly audience: Setting<OneOrMore> | null;
  /** The principal's `scheme`. Default `introspection`. */
  readonly name?: Name;
  /** Types the provider's answer. A token whose answer does not fit is refused. */
  readonly claims?: Claims;
  /** Default `roles`. */
  readonly roles?: ClaimReader;
  /** Default `scope`. */
  readonly scopes?: ClaimReader;
  /** Default 3,000. */
  readonly timeoutMs?: number;
  /** How long an active token is not asked about again, and so how long a revoked one works. Default 60. */
  readonly cacheSeconds?: number;
  /** How many tokens are remembered. Default 1,000. */
  readonly cacheEntries?: number;
}

/**
 * Authenticates by an opaque bearer token, which its provider is asked about (RFC 7662).
 *
 * @example
 * const app = introspection({ url, clientId: 'api', clientSecret: secretsManager('oauth'), audience: 'invoices' });
 */
export function introspection<
  Claims extends Schema | undefined = undefined,
  Name extends string = 'introspection',
>(
  options: IntrospectionOptions<Claims, Name>,
): Scheme<Principal<ClaimsOf<NoInfer<Claims>>, NoInfer<Name>>>;
export function introspection(options: IntrospectionOptions): Scheme {
  const owner = 'introspection()';
  checkOptions(owner, options, [
    ...['url', 'clientId', 'clientSecret', 'audience', 'name', 'claims', 'roles', 'scopes'],
    ...['timeoutMs', 'cacheSeconds', 'cacheEntries'],
  ]);
  const {
    url,
    clientId,
    audience,
    name = 'introspection',
    roles = 'roles',
    scopes = 'scope',
  } = options;
  const { timeoutMs = 3000, cacheSeconds = 60, cacheEntries = 1000 } = options;
  checkPositive(owner, {
    timeoutMs,
    cacheEntries,
    cacheSeconds: cacheSeconds === 0 ? 1 : cacheSeconds,
  });
  const readUrl = once(checkedSetting(url, checkEndpoint));
  const readId = listSetting(`${owner}: clientId`, clientId);
  const readSecret = secretList(`${owner}: clientSecret`, options.clientSecret, String);
  const readAudience = audienceSetting(owner, audience);
  const cached = recent<TokenInfo>({
    entries: cacheEntries,
    seconds: cacheSeconds,
    keeps: ({ active }) => active === true,
  });
  const secrets = lazyOnly(options.clientSecret);

  async function ask(token: string): Promise<TokenInfo> {
    const [url, id, [clientSecret = '']] = await Promise.all([readUrl(), readId(), readSecret()]);
    return introspect(token, { url, clientId: id.join(), clientSecret, timeoutMs });
  }

  return buildScheme(owner, {
    name,
    source: headerSource(owner, 'authorization'),
    challenge: 'Bearer',
    claims: options.claims,
    settings: [owner, url, clientId, audience, claimName(roles), claimName(scopes), ...secrets],
    secrets,
    store: {},
    isRemote: true,
    async verify(token) {
      if (!/^[!-~]+$/.test(token)) return { refused: 'not a bearer token' };
      // A copy, so that a handler which edits its principal changes no later request.
      const claims = structuredClone(await cached(hashSecret(token), () => ask(token)));
      const refused = flawOf(claims, await readAudience());
      if (refused) return { refused };
      const id = claims.sub ?? claims.client_id;
      if (typeof id !== 'string' || !id) return { refused: 'the token has no sub or client_id' };
      const expiresAt = claims.exp === undefined ? undefined : new Date(Number(claims.exp) * 1000);
      return { id, ...readGrants(claims, { roles, scopes }), claims, expiresAt };
    },
  });
}

function flawOf(info: TokenInfo, audience: readonly string[] | null): string | undefined {
  if (info.active !== true) return 'the token is not active';
  // A refresh token is active too. Each provider has its own way to say which kind it is.
  const kinds = [info.token_type, info.token_use, info.typ].filter((kind) => kind !== undefined);
  const isAccess = (kind: unknown) =>
    /^(bearer|access([_ ]token)?|at\+jwt|jwt)$/i.test(String(kind));
  if (!kinds.every(isAccess)) return 'the token is not an access token for its bearer';
  if (!audience && kinds.length === 0)
    return 'the token has no token_type, and no audience is checked';
  if (info.cnf) return 'the token is bound to a key (cnf), which is not checked here';
  if (!(Number(info.nbf ?? 0) <= Date.now() / 1000)) return 'the token is not valid yet';
  const isMeant = !audience || [info.aud].flat().some((one) => audience.includes(one as string));
  return isMeant ? undefined : `the token's aud is not ${audience.join(' or ')}`;
}
