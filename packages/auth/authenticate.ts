import type { MiddlewareObj } from '@middy/core';
import { exchangeOf, type Principal } from '../http/index.ts';
import { verifierFor } from './handover.ts';
import { identifier, isAnonymous } from './identify.ts';
import { type Callers, type PrincipalOf, schemesIn } from './scheme.ts';
import { type LabelOf, labelOf } from './scheme-label.ts';

/**
 * Requires a caller whom one of the schemes accepts, and sets `event.principal`. With
 * `'anonymous'` among them, a request with no credential passes too, and has none.
 *
 * @example
 * middy().use(http()).use(authenticate(staff, partner)).handler((event) => event.principal.id);
 */
export function authenticate<Schemes extends Callers>(
  ...schemes: Schemes
): MiddlewareObj<{ principal: PrincipalOf<Schemes[number]> }> {
  return authenticateLabelled(schemes, labelOf);
}

export function authenticateLabelled<Caller>(
  callers: Callers,
  label: LabelOf,
): MiddlewareObj<{ principal: Caller }> {
  const identify = identifier(schemesIn('authenticate()', callers));
  const isOptional = callers.includes('anonymous');
  return {
    name: 'gatebind-authenticate',
    async before(request) {
      const exchange = exchangeOf(request, 'authenticate()');
      try {
        exchange.principal = (await identify(exchange, verifierFor(exchange, label))) as Principal;
      } catch (error) {
        if (!isOptional || !isAnonymous(error)) throw error;
        exchange.anonymous = error;
      }
      request.event.principal = exchange.principal as Caller;
    },
  };
}
