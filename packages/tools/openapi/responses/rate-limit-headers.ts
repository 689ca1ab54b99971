import type { ResponseCase } from './responses.ts';

const HEADERS = {
  RateLimit:
    'For each limit that counted the request: the requests that remain (`r`) and the seconds until it resets (`t`).',
  'RateLimit-Policy':
    'For each limit that applies to the caller: the requests allowed (`q`) in a window of `w` seconds.',
};

const RETRY = { 'Retry-After': 'The seconds to wait before trying again.' };

/** Adds the headers of a limited route. A 401 comes before the limit, and `4XX` and `5XX` from a gateway. */
export function withRateLimitHeaders(response: ResponseCase): ResponseCase {
  const { status, headers } = response;
  if (typeof status === 'string' || status === 401) return response;
  return { ...response, headers: { ...(status === 429 && RETRY), ...HEADERS, ...headers } };
}
