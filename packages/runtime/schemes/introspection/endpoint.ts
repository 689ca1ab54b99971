import { clientAuthorization } from '../../auth/index.ts';
import { tryParseJson } from '../../http/index.ts';
import { isSecureUrl } from '../../settings/index.ts';

export type TokenInfo = Readonly<Record<string, unknown>>;

interface Client {
  readonly url: string;
  readonly clientId: string;
  readonly clientSecret: string;
  readonly timeoutMs: number;
}

/** For an unknown kind of token, some providers send a 400 with these errors, not `active: false`. */
const INACTIVE_TOKEN_ERRORS = ['unsupported_token_type', 'invalid_token'];

export function checkEndpoint(url: string): string {
  if (isSecureUrl(url) && !/^[^/]*\/\/[^/]*@/.test(url)) return url;
  throw new TypeError('introspection(): url must be an https URL, with no password in it.');
}

/** Calls the introspection endpoint (RFC 7662). Throws unless the response has a boolean `active`. */
export async function introspect(token: string, client: Client): Promise<TokenInfo> {
  const { url, clientId, clientSecret, timeoutMs } = client;
  const signal = AbortSignal.timeout(timeoutMs);
  const authorization = clientAuthorization(clientId, clientSecret);
  try {
    const response = await fetch(url, {
      method: 'POST',
      headers: { accept: 'application/json', authorization },
      body: new URLSearchParams({ token, token_type_hint: 'access_token' }),
      // Following a redirect would send the token to whichever host the redirect names.
      redirect: 'manual',
      signal,
    });
    const info: TokenInfo = Object(tryParseJson(await response.text()));
    if (response.status === 400 && INACTIVE_TOKEN_ERRORS.includes(String(info.error)))
      return { active: false };
    if (response.status !== 200) throw new Error(`The status was ${response.status}.`);
    if (typeof info.active !== 'boolean') throw new Error('The response has no "active".');
    // Some providers write an absent member as `null`.
    return Object.fromEntries(Object.entries(info).filter(([, value]) => value !== null));
  } catch (cause) {
    const why = signal.aborted ? ` within ${timeoutMs} ms` : '';
    throw new Error(`${url} did not say whether the token is active${why}.`, { cause });
  }
}
