import { type Authenticator, authStateOf, type Policy } from '../../runtime/auth/index.ts';
import type { Input, Step } from '../../runtime/binder/index.ts';
import {
  accessOf,
  type FieldError,
  type HttpRequest,
  responseStateOf,
  routeMatchOf,
  type StepName,
} from '../../runtime/http/index.ts';
import { messageOf } from './usage-error.ts';

const SOURCES = {
  rest: 'a REST API',
  'http-v1': 'an HTTP API, payload 1.0',
  'http-v2': 'an HTTP API, payload 2.0',
  url: 'a Function URL',
  alb: 'an ALB',
};

const listed = (names: readonly string[]) => [...new Set(names)].join(', ');

export function describeInput({ in: place, name, matrix, file }: Input): string {
  const kind = matrix ? 'matrix' : file ? 'file' : place;
  return name === undefined ? kind : `${kind} ${name}`;
}

export function describePassed(step: StepName, subject: unknown, request: HttpRequest): string {
  if (step === 'read') return `from ${SOURCES[request.source]}`;
  if (step === 'match') return routeMatchOf(request).key ?? String(subject);
  if (step === 'preflight') return 'it needs no route and no credential';
  if (step === 'authenticate') return callerOf(request);
  if (step === 'allow') return (subject as Policy).description;
  if (step === 'limit') return String(responseStateOf(request).headers?.ratelimit ?? 'not counted');
  if (step === 'use') return String(Object(subject).name).replace(/^before$/, '');
  const steps = (subject ?? []) as readonly Step[];
  if (step === 'load') return listed(steps.map(({ key }) => key));
  if (step !== 'bind') return '';
  return listed(
    steps.map(({ key, resolver, inputs: [own] }) =>
      own ? describeInput(own) : (resolver.kind ?? key),
    ),
  );
}

function callerOf(request: HttpRequest): string {
  const [{ decision }, { principal }] = [authStateOf(request), accessOf(request)];
  if (decision?.principal === undefined) return 'no caller';
  const grants = (['roles', 'scopes'] as const).flatMap((list) =>
    principal?.[list].length ? `; ${list} ${principal[list].join(', ')}` : [],
  );
  return `${decision.principal}, by ${decision.scheme}${grants.join('')}`;
}

export function describeFieldErrors(errors: readonly FieldError[]): string {
  return errors
    .map((one) => ` [${[one?.in, one?.name].join(' ').trim()}: ${one?.detail}]`)
    .join('');
}

/** The app may bundle its own copy of `Problem`, so the error is recognised by its name. */
export function describeStop(step: StepName, subject: unknown, error: unknown): string {
  const { name, status, statusCode, code, cause, message, errors = [] } = Object(error);
  if (name !== 'Problem') {
    const answered = error instanceof Error ? undefined : (status ?? statusCode);
    return answered ? `it answered ${answered}` : `it threw: ${messageOf(error)}`;
  }
  const hint =
    code === 'missing_credentials' && step === 'authenticate'
      ? placesOf(subject as Authenticator)
      : '';
  return `${status} ${code}: ${cause ? messageOf(cause) : message}${describeFieldErrors(errors)}${hint}`;
}

function placesOf({ schemes }: Authenticator): string {
  const places = schemes.map(
    ({ name, source }) => `${name}: ${source.in === 'request' ? 'the' : source.in} ${source.name}`,
  );
  return ` [${places.join('] [')}]`;
}
