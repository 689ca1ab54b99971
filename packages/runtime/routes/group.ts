import { allOf } from '../auth/index.ts';
import { planOf, type Resolvers } from '../binder/index.ts';
import { checkOptions, joinPaths } from '../http/index.ts';
import { GROUP_CHECKS, type Shared } from './definition.ts';
import { mergeDocs } from './docs.ts';
import type { Group, GroupOptions } from './group-types.ts';
import { ROUTE_OPTIONS, routeFrom, SHARED_OPTIONS, splitKey } from './route.ts';
import { checkShared } from './route-checks.ts';
import type { Auth } from './route-types.ts';
import { mergeUses } from './uses.ts';

/**
 * Declares a prefix and options that routes share. A route cannot weaken its group: the `allow` and
 * `check` of both apply.
 *
 * @example
 * const admin = group('/admin', { auth: [staff], allow: hasRole('admin') });
 * const purge = admin.route('DELETE /cache', { handler: () => cache.clear() });
 */
export function group<
  Prefix extends `/${string}`,
  const A extends Auth | undefined = undefined,
  Args extends Resolvers = Record<never, never>,
>(prefix: Prefix, options?: GroupOptions<Prefix, A, Args>): Group<Prefix, A, Args>;
export function group(prefix: string, options?: object): object {
  return groupWithin('/', {}, prefix, options);
}

function groupWithin(base: string, outer: Shared, prefix: string, options: Shared = {}): object {
  const path = joinPaths(`Group "${prefix}"`, base, prefix);
  const owner = `Group "${path}"`;
  checkOptions(owner, options, SHARED_OPTIONS);
  const shared = merge(owner, outer, options);
  // The plan is discarded. Making it here lets an invalid argument's error name the group.
  planOf(owner, options.args ?? {});
  return {
    group: (more: string, inner?: Shared) => groupWithin(path, shared, more, inner),
    route(key: string, definition: Shared) {
      const [method, rest] = splitKey(`Route "${key}"`, key);
      const whole = `${method} ${joinPaths(`Route "${key}"`, path, rest)}`;
      checkOptions(`Route "${whole}"`, definition, ROUTE_OPTIONS);
      return routeFrom(whole, merge(`Route "${whole}"`, shared, definition));
    },
  };
}

function merge(owner: string, outer: Shared, inner: Shared): Shared {
  checkShared(owner, inner);
  // If a route could replace its group's argument, it would lose that argument's validation.
  const twice = Object.keys(inner.args ?? {}).find((name) => Object.hasOwn(outer.args ?? {}, name));
  if (twice) throw new TypeError(`${owner}: its group has an argument "${twice}" already.`);
  const auth = narrowed(owner, outer.auth, inner.auth);
  const isOpen = auth === 'public' || auth?.includes('anonymous');
  const both = <T>(a: readonly T[] | undefined, b: readonly T[] | undefined) =>
    a && b ? [...a, ...b] : (a ?? b);
  return {
    ...inner,
    when: outer.when?.and(inner.when) ?? inner.when,
    auth,
    allow:
      outer.allow && inner.allow ? allOf(outer.allow, inner.allow) : (outer.allow ?? inner.allow),
    authorizerCacheSeconds:
      inner.authorizerCacheSeconds ?? (isOpen ? undefined : outer.authorizerCacheSeconds),
    rateLimit: [outer.rateLimit ?? [], inner.rateLimit ?? []].flat(),
    hideForbidden: outer.hideForbidden || inner.hideForbidden,
    use: both(outer.use, inner.use),
    uses: mergeUses(outer.uses, inner.uses),
    consumes: inner.consumes ?? outer.consumes,
    args: { ...outer.args, ...inner.args },
    [GROUP_CHECKS]: [
      ...(outer[GROUP_CHECKS] ?? []),
      ...(outer.check ? [{ args: outer.args ?? {}, check: outer.check }] : []),
    ],
    produces: inner.produces ?? outer.produces,
    renderers: both(inner.renderers, outer.renderers),
    errors: both(inner.errors, outer.errors),
    docs: mergeDocs(outer.docs, inner.docs),
  };
}

function narrowed(
  owner: string,
  outer: Auth | undefined,
  inner: Auth | undefined,
): Auth | undefined {
  if (inner === undefined || outer === undefined || outer === 'public') return inner ?? outer;
  if (inner !== 'public' && inner.every((one) => outer.includes(one))) return inner;
  throw new TypeError(
    `${owner} lets in callers whom its group does not. Declare it outside the group.`,
  );
}
