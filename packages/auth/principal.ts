import { type Resolver, resolver } from '../binder/index.ts';
import { forbidden, type Principal } from '../http/index.ts';
import { acceptedBy, checkSchemes, type PrincipalOf, type Scheme } from './scheme.ts';

declare const ofRoute: unique symbol;

/** A resolver whose value a route narrows to the callers of its own schemes. */
export interface CallerResolver extends Resolver<Principal, never> {
  readonly [ofRoute]: true;
}

const readers = new WeakSet<Resolver>();

export function readsPrincipal(candidate: Resolver): boolean {
  return readers.has(candidate);
}

/**
 * The caller. In a route's `args` it is typed by the route's schemes. Elsewhere, name the schemes
 * to type it; a caller from any other then gets a 403.
 *
 * @example
 * const org = resolver({ needs: principal(staff), resolve: ({ needs }) => needs.claims.org });
 */
export function principal(): CallerResolver;
export function principal<Schemes extends readonly Scheme[]>(
  ...schemes: Schemes
): Resolver<PrincipalOf<Schemes[number]>, never>;
export function principal(...schemes: Scheme[]): Resolver {
  if (schemes.length > 0) checkSchemes('principal()', schemes);
  const reader = resolver(({ principal: caller }) => {
    if (!caller) throw new Error('principal() needs .use(authenticate(...)) before bind().');
    if (schemes.length === 0 || schemes.some((one) => one === acceptedBy.get(caller)))
      return caller;
    throw forbidden(`principal() does not list the caller's scheme, ${caller.scheme}`);
  });
  readers.add(reader);
  return reader;
}
