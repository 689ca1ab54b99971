import type { MiddlewareObj } from '@middy/core';
import { type Exchange, exchangeOf, type Principal, Problem, unavailable } from '../http/index.ts';
import { presented } from './credential.ts';
import {
  acceptedBy,
  type CredentialSource,
  checkSchemes,
  type PrincipalOf,
  type Scheme,
  type Verdict,
} from './scheme.ts';

/** Schemes that read the same place, such as two issuers' tokens. Any one of them may accept. */
interface Group {
  readonly source: CredentialSource;
  readonly schemes: Scheme[];
}

/**
 * Requires a caller whom one of the schemes accepts, and sets `event.principal`.
 *
 * @example
 * middy().use(http()).use(authenticate(staff, partner)).handler((event) => event.principal.id);
 */
export function authenticate<Schemes extends readonly Scheme[]>(
  ...schemes: Schemes
): MiddlewareObj<{ principal: PrincipalOf<Schemes[number]> }> {
  checkSchemes('authenticate()', schemes);
  const groups = groupBySource(schemes);
  const challenge = [...new Set(schemes.map((scheme) => scheme.challenge))].join(', ');
  return {
    name: 'gatebind-authenticate',
    async before(request) {
      const exchange = exchangeOf(request, 'authenticate()');
      const principal = await identify(exchange, groups, challenge);
      exchange.principal = principal as Principal;
      request.event.principal = principal as PrincipalOf<Schemes[number]>;
    },
  };
}

/** Headers come first: a cookie, which a browser sends unasked, counts only when they hold nothing. */
function groupBySource(schemes: readonly Scheme[]): Group[] {
  const groups = new Map<string, Group>();
  for (const scheme of schemes) {
    const key = `${scheme.source.in} ${scheme.source.name}`;
    const { source } = scheme;
    groups.set(key, { source, schemes: [...(groups.get(key)?.schemes ?? []), scheme] });
  }
  const isCookie = (group: Group) => Number(group.source.in === 'cookie');
  return [...groups.values()].sort((a, b) => isCookie(a) - isCookie(b));
}

async function identify(
  exchange: Exchange,
  groups: readonly Group[],
  challenge: string,
): Promise<Principal<unknown>> {
  const headers = { 'www-authenticate': challenge };
  let caller: Principal<unknown> | undefined;
  let ignored: string | undefined;
  for (const { source, schemes } of groups) {
    // Every header is verified, even after one succeeds: a wrong credential is never overlooked.
    if (caller && source.in === 'cookie') break;
    const credentials = presented(exchange, source);
    if (credentials.length === 0) {
      if (source.in === 'header' && exchange.headers.all(source.name).length > 0) {
        ignored = `the ${source.name} header does not start with "${source.prefix}"`;
      }
      continue;
    }
    const verdict = await judge(exchange, schemes, credentials);
    if (!('refused' in verdict)) caller ??= verdict;
    else if (source.in === 'cookie') ignored = verdict.refused;
    else {
      throw new Problem(401, 'invalid_credentials', 'The credential is not valid.', {
        headers,
        cause: verdict.refused,
      });
    }
  }
  if (caller) return caller;
  throw new Problem(401, 'missing_credentials', 'The request needs a credential.', {
    headers,
    cause: ignored,
  });
}

async function judge(
  exchange: Exchange,
  schemes: readonly Scheme[],
  credentials: readonly string[],
): Promise<Verdict<Principal<unknown>>> {
  exchange.credentials.push(...credentials);
  const [credential] = credentials;
  if (credentials.length > 1) return { refused: 'two different credentials in one place' };
  if (!credential) return { refused: 'the credential is empty' };
  const limit = exchange.limits.credentialBytes;
  if (Buffer.byteLength(credential) > limit)
    return { refused: `the credential is over ${limit} bytes` };
  const reasons: string[] = [];
  for (const scheme of schemes) {
    try {
      const verdict = await scheme.verify(credential, exchange);
      if (!('refused' in verdict)) {
        acceptedBy.set(verdict, scheme);
        return verdict;
      }
      reasons.push(`${scheme.name}: ${verdict.refused}`);
    } catch (error) {
      throw error instanceof Problem ? error : unavailable(error);
    }
  }
  return { refused: reasons.join('; ') };
}
