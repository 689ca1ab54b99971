import type { Route } from '../../runtime/routes/index.ts';
import { conditionsOf } from '../gateway/index.ts';
import { distinct, type Json, nonEmpty, uniqueName } from './json.ts';
import type { Operation } from './list-operations.ts';
import { requestBodyOf } from './request/body.ts';
import { parametersOf } from './request/parameters.ts';
import { refusalsOf } from './responses/problem-codes.ts';
import { type ProblemContext, problemResponses } from './responses/problem-responses.ts';
import { withRateLimitHeaders } from './responses/rate-limit-headers.ts';
import { responsesFrom, resultsOf } from './responses/responses.ts';
import type { SecuritySchemes } from './security.ts';

interface Context extends ProblemContext {
  readonly security: SecuritySchemes;
  /** The operation ids in use. It starts with the ids in `docs`, so no generated id takes one. */
  readonly ids: Set<string>;
  readonly givenIds: Set<string>;
}

export function describeOperation(operation: Operation, context: Context): Json {
  try {
    return describe(operation, context);
  } catch (cause) {
    throw new TypeError(
      `${operation.method} ${operation.path} cannot be described: ${Object(cause).message}\n` +
        'Change its schemas, or leave it out with docs: { hidden: true }.',
      { cause },
    );
  }
}

function describe(operation: Operation, context: Context): Json {
  const { method, path, routes, isGuarded } = operation;
  const { registry, gateway, security, ids, givenIds } = context;
  const docs = routes.map(({ definition }) => definition.docs ?? {});
  const hasRestAuthorizer = isGuarded && gateway === 'rest';
  const refusals = routes.flatMap((route) => refusalsOf(route, method, hasRestAuthorizer));
  const cases = [
    ...routes.flatMap((route) => resultsOf(route, method, registry)),
    ...problemResponses(refusals, isGuarded, context),
  ];
  const isLimited = routes.some(({ rateLimits }) => rateLimits.length > 0);
  const withBody = routes.filter((route) => route.method !== 'ANY' || method !== 'GET');
  const given = docs.find((one) => one.operationId)?.operationId;
  const id = uniqueName(given && !givenIds.has(given) ? givenIds : ids, given || idOf(operation));
  return {
    operationId: id,
    summary: distinct(docs.flatMap((one) => one.summary ?? [])).join('; ') || `${method} ${path}`,
    description: distinct(routes.flatMap(paragraphsOn)).join('\n\n') || undefined,
    tags: nonEmpty(distinct(docs.flatMap((one) => one.tags ?? []))),
    deprecated: docs.every((one) => one.deprecated) || undefined,
    security: security.requirementsOf(routes),
    parameters: parametersOf(operation, registry),
    requestBody: requestBodyOf(withBody, registry),
    responses: responsesFrom(isLimited ? cases.map(withRateLimitHeaders) : cases, method),
  };
}

const asCode = (text: string) => `\`${text.replaceAll('`', "'")}\``;

/** Spells out the policy and `when`, which a Security Requirement Object cannot express. */
function paragraphsOn(route: Route): string[] {
  const { docs, allow, when } = route.definition;
  const policy = allow && `The caller must pass ${asCode(allow.description)}.`;
  const paragraphs = [docs?.description ?? [], policy ?? []].flat();
  if (!when) return paragraphs;
  const condition = conditionsOf(route).map(asCode).join(' and ');
  return [
    paragraphs.length > 0
      ? `With ${condition}: ${paragraphs.join(' ')}`
      : `Call it with ${condition}.`,
  ];
}

/** Generates an operation id, such as `getInvoicesByInvoiceId`. */
function idOf({ method, template }: Operation): string {
  const words = template.flatMap(({ kind, text }) => [
    ...(kind === 'literal' ? [] : ['by']),
    ...text.split(/[^a-z\d]+/i),
  ]);
  const capitalized = words.map((word) => word.charAt(0).toUpperCase() + word.slice(1));
  return method.toLowerCase() + capitalized.join('');
}
