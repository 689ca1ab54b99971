import type { Authorizer, Route } from '../api/index.ts';
import { kindOf } from '../auth/index.ts';
import { argumentsOf } from '../binder/index.ts';
import { type Guard, guardsOf } from '../gateway/index.ts';
import { describeInput } from '../local/index.ts';

/** One entry of `routes --json`. */
export type RouteFacts = ReturnType<typeof factsOf>;

/** In an order that no locale, and no reordering of the source, changes. */
export function routeFacts({ spec }: Authorizer, withAuthorizer: boolean): RouteFacts[] {
  const guardFor = guardsOf(spec, withAuthorizer);
  const facts = (spec.api?.endpoints ?? []).flatMap((endpoint) =>
    endpoint.routes.flatMap((route) =>
      route.method === endpoint.method ? factsOf(route, guardFor(endpoint)) : [],
    ),
  );
  return sortedBy(facts, ({ path, method, when }) => `${path} ${method} ${when}`);
}

function factsOf(
  { key, method, schemes, isOpen, gates, plan, definition }: Route,
  guard: Guard | undefined,
) {
  const terms = definition.when?.terms ?? [];
  const args = Object.entries(argumentsOf(plan)).map(([name, { resolver, inputs }]) => ({
    name,
    kind: resolver.kind ?? (resolver.input ? 'value' : 'resolver'),
    reads: [...new Set(inputs.map(describeInput))],
  }));
  return {
    method,
    path: key.slice(method.length + 1),
    when: terms.map(({ in: place, name, value }) =>
      value === false
        ? `no ${place} ${name}`
        : `${place} ${name}${value === true ? '' : `=${value}`}`,
    ),
    public: schemes.length === 0,
    anonymous: isOpen,
    schemes: schemes.map((scheme) => ({
      name: scheme.name,
      kind: kindOf(scheme),
      reads:
        scheme.source.in === 'request'
          ? scheme.source.name
          : `${scheme.source.in} ${scheme.source.name}`,
    })),
    allow: definition.allow?.description ?? null,
    checks: gates.length + (definition.check ? 1 : 0),
    hideForbidden: definition.hideForbidden === true,
    arguments: sortedBy(args, ({ name }) => name),
    authorizer: guard ? { cacheSeconds: guard.cacheSeconds } : null,
  };
}

function sortedBy<T>(items: readonly T[], keyOf: (item: T) => string): T[] {
  return items.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
}
