import type { ProviderClient } from '../../auth/index.ts';
import { tryParseJson } from '../../http/index.ts';

export type Json = Readonly<Record<string, unknown>>;

/** Calls a provider's endpoint, and reads the whole response before the request's deadline. */
export type ProviderCall = (url: string, init?: RequestInit) => Promise<Response>;

/** Makes the calls of one request, which share a deadline of `timeoutMs` from now. */
export function providerCall(timeoutMs: number, send: ProviderClient['fetch'] = fetch) {
  const signal = AbortSignal.timeout(Math.ceil(timeoutMs));
  const call: ProviderCall = async (url, init = { headers: { accept: 'application/json' } }) => {
    try {
      // Following a redirect would send the client secret to whichever host the redirect names.
      const response = await send(url, { ...init, signal, redirect: 'manual' });
      const { status, headers } = response;
      return new Response((await response.text()) || null, { status, headers });
    } catch (cause) {
      const why = signal.aborted ? ` within ${timeoutMs} ms` : '';
      throw new Error(`${url} did not answer${why}.`, { cause });
    }
  };
  return call;
}

/** The members of a response's JSON object. Any other body has no members. */
export async function jsonOf(response: Response): Promise<Json> {
  return Object(tryParseJson(await response.clone().text()));
}
