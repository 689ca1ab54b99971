import { assertIsJwks, type Jwks } from 'aws-jwt-verify/jwk';
import { isPrivateUrl } from '../auth/index.ts';

export function checkKeyUrl(url: string): void {
  if (!isPrivateUrl(url)) {
    throw new TypeError(`bearerJwt() cannot fetch keys from "${url}": it is not an https URL.`);
  }
}

/** Fetches an issuer's keys, from `jwksUri` or else from where OIDC discovery says they are. */
export async function fetchKeys(
  issuer: string,
  jwksUri: string | undefined,
  timeoutMs: number,
): Promise<Jwks> {
  const signal = AbortSignal.timeout(timeoutMs);
  try {
    const url = jwksUri ?? (await discover(issuer, signal));
    return toJwks(url, await readJson(await get(url, signal)));
  } catch (cause) {
    const why = signal.aborted ? ` within ${timeoutMs} ms` : '';
    throw new Error(`The keys of ${issuer} could not be fetched${why}.`, { cause });
  }
}

async function discover(issuer: string, signal: AbortSignal): Promise<string> {
  const wellKnown = `${issuer.replace(/\/$/, '')}/.well-known`;
  const response = await get(`${wellKnown}/openid-configuration`, signal);
  // Storage buckets answer 403 for a file that is not there.
  if (response.status === 404 || response.status === 403) {
    await response.body?.cancel();
    return `${wellKnown}/jwks.json`;
  }
  const found: { issuer?: unknown; jwks_uri?: unknown } = Object(await readJson(response));
  if (found.issuer !== issuer || typeof found.jwks_uri !== 'string') {
    throw new Error(`${response.url} names another issuer, or no jwks_uri.`);
  }
  return found.jwks_uri;
}

function get(url: string, signal: AbortSignal): Promise<Response> {
  checkKeyUrl(url);
  return fetch(url, { signal, redirect: 'manual', headers: { accept: 'application/json' } });
}

export function toJwks(origin: string, value: unknown): Jwks {
  const json = value as Parameters<typeof assertIsJwks>[0];
  try {
    assertIsJwks(json);
    return json;
  } catch (error) {
    throw new TypeError(`${origin} is not a key set: ${(error as Error).message}.`);
  }
}

async function readJson(response: Response): Promise<unknown> {
  if (response.status === 200) return response.json();
  await response.body?.cancel();
  throw new Error(`${response.url} answered ${response.status}.`);
}
