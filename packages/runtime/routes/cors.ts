import { cookiePolicyOf } from '../auth/index.ts';
import { type CorsOptions, type CorsPolicy, corsPolicy, HTTP_METHODS } from '../http/index.ts';
import type { Route } from './definition.ts';

/** Builds the CORS policy from the options, adding the methods and headers that the routes use. */
export function corsOf(
  routes: readonly Route[],
  options: CorsOptions | undefined,
): CorsPolicy | undefined {
  if (options === undefined) return undefined;
  const isUsed = (one: string) => routes.some(({ method }) => method === one || method === 'ANY');
  return corsPolicy(options, {
    // A GET route answers HEAD too. An HTTP API refuses the preflight of any method not listed.
    methods: HTTP_METHODS.filter((one) => isUsed(one) || (one === 'HEAD' && isUsed('GET'))),
    headers: routes.flatMap(headersReadBy),
    exposeHeaders: routes
      .flatMap((route) => [route, ...route.rateLimits])
      .flatMap(({ exposes = [] }) => exposes),
  });
}

function headersReadBy({ schemes, plan, definition }: Route): string[] {
  const terms = definition.when?.terms ?? [];
  const ofSchemes = schemes.flatMap(
    (scheme) => cookiePolicyOf(scheme)?.csrfSource ?? scheme.source,
  );
  return [...ofSchemes, ...plan.inputs, ...terms].flatMap((read) =>
    read.in === 'header' ? (read.name ?? []) : [],
  );
}
