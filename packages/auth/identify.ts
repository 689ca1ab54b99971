import {
  type Awaitable,
  type Exchange,
  type Principal,
  Problem,
  unavailable,
} from '../http/index.ts';
import { presented } from './credential.ts';
import { acceptedBy, type CredentialSource, type Scheme, type Verdict } from './scheme.ts';

/** Has a scheme judge a credential. The authorizer and the handler differ in this alone. */
export type Verify = (scheme: Scheme, credential: string) => Awaitable<Verdict>;

/** Gives the caller, or throws the `Problem` that refuses the request. */
export type Identify = (exchange: Exchange, verify: Verify) => Promise<Principal<unknown>>;

/** Schemes that read the same place, such as two issuers' tokens. Any one of them may accept. */
interface Group {
  readonly source: CredentialSource;
  readonly schemes: Scheme[];
}

const bare = new WeakSet<Problem>();

export function challengeOf(schemes: readonly Scheme[]): string {
  return [...new Set(schemes.map((scheme) => scheme.challenge))].join(', ');
}

export function identifier(schemes: readonly Scheme[]): Identify {
  const groups = groupBySource(schemes);
  const headers = { 'www-authenticate': challengeOf(schemes) };
  return async (exchange, verify) => {
    let caller: Principal<unknown> | undefined;
    let ignored: string | undefined;
    let hasHeader = false;
    for (const { source, schemes } of groups) {
      // Every header is verified, even after one succeeds: a wrong credential is never overlooked.
      if (caller && source.in === 'cookie') break;
      const credentials = presented(exchange, source);
      if (credentials.length === 0) {
        if (source.in === 'header' && exchange.headers.all(source.name).length > 0) {
          hasHeader = true;
          ignored = `the ${source.name} header does not start with "${source.prefix}"`;
        }
        continue;
      }
      const verdict = await judge(exchange, schemes, credentials, verify);
      if (!('refused' in verdict)) caller ??= verdict.principal;
      else if (source.in === 'cookie') ignored = verdict.refused;
      else {
        throw new Problem(401, 'invalid_credentials', 'The credential is not valid.', {
          headers: { ...headers },
          cause: verdict.refused,
        });
      }
    }
    if (caller) return caller;
    const problem = new Problem(401, 'missing_credentials', 'The request needs a credential.', {
      headers: { ...headers },
      cause: ignored,
    });
    if (!hasHeader) bare.add(problem);
    throw problem;
  };
}

/** Whether a request was refused only for bringing no credential. A malformed one is never anonymous. */
export function isAnonymous(error: unknown): error is Problem {
  return error instanceof Problem && bare.has(error);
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

async function judge(
  exchange: Exchange,
  schemes: readonly Scheme[],
  credentials: readonly string[],
  verify: Verify,
): Promise<Verdict> {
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
      const verdict = await verify(scheme, credential);
      if (!('refused' in verdict)) {
        acceptedBy.set(verdict.principal, scheme);
        return verdict;
      }
      reasons.push(`${scheme.name}: ${verdict.refused}`);
    } catch (error) {
      throw error instanceof Problem ? error : unavailable(error);
    }
  }
  return { refused: reasons.join('; ') };
}
