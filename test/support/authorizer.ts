// A gateway's side of an authorizer, written apart from the local gateway so that each checks the other.
import { expect, onTestFinished, vi } from 'vitest';
import { received } from './client.ts';
import { eventFor } from './events.ts';

export const KINDS = ['rest', 'token', 'http-v1', 'http-v2'];

const STAGE = 'arn:aws:execute-api:eu-west-1:000000000000:api1/prod/';
export const arnFor = (request) => STAGE + request.replace(' ', '').split('?')[0];

/** `request` is "METHOD /path". A TOKEN event gets the first of the headers. */
export function authorizerEvent(kind, request, headers = {}, ip = undefined) {
  const arn = arnFor(request);
  if (kind === 'token')
    return { type: 'TOKEN', methodArn: arn, authorizationToken: Object.values(headers)[0] ?? '' };
  const { body, isBase64Encoded, ...event } = eventFor(kind, request, { headers, ip });
  return { ...event, type: 'REQUEST', [kind === 'http-v2' ? 'routeArn' : 'methodArn']: arn };
}

export function permits({ policyDocument }, arn) {
  const asRegExp = (pattern) =>
    new RegExp(
      `^${pattern
        .replace(/[^\w*?]/g, '\\$&')
        .replaceAll('*', '.*')
        .replaceAll('?', '.')}$`,
      's',
    );
  const has = (effect) =>
    policyDocument.Statement.some(
      ({ Effect, Resource }) =>
        Effect === effect && Resource.some((one) => asRegExp(one).test(arn)),
    );
  return has('Allow') && !has('Deny');
}

/** The gateway's status, 200 standing for "let through". Fails the test on a malformed result. */
export async function outcomeOf(authorizer, event, isSimple = 'routeArn' in event) {
  let result = null;
  try {
    result = JSON.parse(JSON.stringify(await authorizer(event, {})));
  } catch (error) {
    const isRest = event.version === undefined;
    return { status: isRest && error.message === 'Unauthorized' ? 401 : 500, error };
  }
  expect(Object.values(result.context).filter((value) => typeof value !== 'string')).toEqual([]);
  if (isSimple) {
    expect(result).toEqual({ isAuthorized: expect.any(Boolean), context: expect.any(Object) });
    return { status: result.isAuthorized ? 200 : 403, result };
  }
  expect(Object.keys(result).sort()).toEqual(['context', 'policyDocument', 'principalId']);
  expect(result.principalId).toMatch(/./);
  expect(result.policyDocument.Version).toBe('2012-10-17');
  expect(result.policyDocument.Statement).not.toHaveLength(0);
  for (const { Action, Resource } of result.policyDocument.Statement) {
    expect(Action).toBe('execute-api:Invoke');
    expect(Resource).not.toHaveLength(0);
    expect(
      Resource.filter((one) => !/^arn:aws:execute-api:/.test(one) || one.length > 512),
    ).toEqual([]);
  }
  return { status: permits(result, event.methodArn ?? event.routeArn) ? 200 : 403, result };
}

export const ask = (authorizer, kind, request, headers, ip) =>
  outcomeOf(authorizer, authorizerEvent(kind, request, headers, ip));

/** As the construct does for a handler behind the gateway `api1`. */
export function trustGateway(ids = 'other,api1') {
  vi.stubEnv('GATEBIND_TRUSTED_APIS', ids);
  onTestFinished(() => vi.unstubAllEnvs());
}

/** Calls a handler as a gateway does once the authorizer has given `result`. */
export async function behind(handler, kind, request, headers, { context }, apiId = 'api1') {
  const source = kind === 'token' ? 'rest' : kind;
  const event = eventFor(source, request, { headers });
  Object.assign(event.requestContext, {
    apiId,
    authorizer: source === 'http-v2' ? { lambda: context } : context,
  });
  return received(source, await handler(event, {}));
}
