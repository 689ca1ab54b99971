import { createApi, route } from 'gatebind';
import { expect, vi } from 'vitest';
import { eventFor } from './events.ts';

const COMMON_KEYS = ['statusCode', 'body', 'isBase64Encoded'];
const HEADER_KEYS = {
  rest: ['headers', 'multiValueHeaders'],
  'http-v1': ['headers', 'multiValueHeaders'],
  'http-v2': ['headers', 'cookies'],
  url: ['headers', 'cookies'],
  alb: ['headers', 'statusDescription'],
  'alb-multi': ['multiValueHeaders', 'statusDescription'],
};

/** What a client receives. Fails the test if `source` could not use the result. */
export function received(source, result) {
  const wire = JSON.parse(JSON.stringify(result));
  const known = [...COMMON_KEYS, ...HEADER_KEYS[source]];
  expect(known).toEqual(expect.arrayContaining(Object.keys(wire)));
  if (source.startsWith('alb')) expect(Object.keys(wire).sort()).toEqual(known.sort());
  expect(wire).toMatchObject({ statusCode: expect.any(Number), body: expect.any(String) });
  const headers = new Headers(wire.headers);
  for (const [name, values] of Object.entries({
    ...wire.multiValueHeaders,
    ...(wire.cookies && { 'set-cookie': wire.cookies }),
  })) {
    for (const value of values) headers.append(name, value);
  }
  const json =
    wire.body && !wire.isBase64Encoded && headers.get('content-type')?.includes('json')
      ? JSON.parse(wire.body)
      : undefined;
  return { status: wire.statusCode, headers, body: wire.body, json, wire };
}

export function clientOf(handler, source = 'http-v2') {
  return async (request, options) =>
    received(source, await handler(eventFor(source, request, options), {}));
}

/** An API of these routes: `call` sends it a request, and `logs` holds what it logged. */
export function serve(routes, { source, ...options } = {}) {
  const logs = [];
  const { handler } = createApi({ routes, log: (entry) => logs.push(entry), ...options });
  return { call: clientOf(handler, source), logs, handler };
}

/** Binds `args` once. Gives the response, and `args` as the handler got them, if it ran. */
export async function bound(
  args,
  request,
  { source, limits, consumes, template = '/', ...options } = {},
) {
  const handler = vi.fn();
  const { call, logs } = serve(
    [route(`ANY ${template}`, { auth: 'public', consumes, args, handler })],
    {
      source,
      limits,
    },
  );
  const response = await call(request, options);
  return { ...response, args: handler.mock.lastCall?.[0], errors: response.json?.errors, logs };
}

/** One route, at `/`, that answers with its caller. `call` takes the headers to send. */
export function guarded(schemes, { allow, ...options } = {}) {
  const whoAmI = route('ANY /', { auth: schemes, allow, handler: (_, { principal }) => principal });
  const { call, logs } = serve([whoAmI], options);
  return { call: (headers, method = 'GET') => call(`${method} /`, { headers }), logs };
}
