import type { MiddlewareObj } from '@middy/core';
import { type Exchange, exchangeOf, forbidden, type Principal } from '../http/index.ts';

/** What a caller must have. Its members are not for use outside gatebind. */
export interface Policy {
  readonly description: string;
  /** The roles and scopes that it mentions. A caller who has them all is allowed. */
  readonly mentions: readonly { readonly list: 'roles' | 'scopes'; readonly name: string }[];
  allows(principal: Principal<unknown>): boolean;
  readonly allowsAnonymous?: boolean;
  /** Set where it is made of others. */
  readonly parts?: { readonly mode: 'every' | 'some'; readonly policies: readonly Policy[] };
}

function has(owner: string, list: 'roles' | 'scopes', given: readonly unknown[]): Policy {
  const [name] = given;
  if (typeof name !== 'string' || name === '' || given.length > 1) {
    throw new TypeError(`${owner}() takes one name. Combine several with allOf() or anyOf().`);
  }
  return {
    description: `${owner}(${name})`,
    mentions: [{ list, name }],
    allows: (principal) => principal[list].includes(name),
  };
}

function combined(owner: string, mode: 'every' | 'some', policies: readonly Policy[]): Policy {
  checkPolicies(`${owner}()`, policies);
  return {
    description: `${owner}(${policies.map((policy) => policy.description).join(', ')})`,
    mentions: policies.flatMap((policy) => policy.mentions),
    allows: (principal) => policies[mode]((policy) => policy.allows(principal)),
    allowsAnonymous: policies[mode]((policy) => policy.allowsAnonymous),
    parts: { mode, policies },
  };
}

export function checkPolicies(owner: string, policies: readonly Policy[]): void {
  if (policies.length === 0 || !policies.every((policy) => typeof policy?.allows === 'function')) {
    throw new TypeError(`${owner} needs a policy, such as hasRole() or hasScope().`);
  }
}

/**
 * The caller has exactly this role.
 *
 * @example
 * allow: hasRole('billing')
 */
export function hasRole(...given: [role: string]): Policy {
  return has('hasRole', 'roles', given);
}

/**
 * The caller has exactly this scope.
 *
 * @example
 * allow: hasScope('invoices:read')
 */
export function hasScope(...given: [scope: string]): Policy {
  return has('hasScope', 'scopes', given);
}

/**
 * There is no caller. It goes with `'anonymous'`, beside the schemes whose callers are to be refused.
 *
 * @example
 * route('POST /signup', { auth: [browser, 'anonymous'], allow: isAnonymous(), handler });
 */
export function isAnonymous(): Policy {
  return { description: 'isAnonymous()', mentions: [], allows: () => false, allowsAnonymous: true };
}

/**
 * Every one of the policies allows the caller.
 *
 * @example
 * allow: allOf(hasRole('billing'), hasScope('invoices:write'))
 */
export function allOf(...policies: readonly Policy[]): Policy {
  return combined('allOf', 'every', policies);
}

/**
 * At least one of the policies allows the caller.
 *
 * @example
 * allow: anyOf(hasRole('billing'), hasScope('invoices:read'))
 */
export function anyOf(...policies: readonly Policy[]): Policy {
  return combined('anyOf', 'some', policies);
}

export function enforce(policy: Policy, principal: Principal<unknown>, exchange: Exchange): void {
  exchange.probe?.enter(exchange, 'allow', policy);
  if (!policy.allows(principal)) throw forbidden(`the caller fails ${policy.description}`);
  exchange.probe?.leave();
}

/**
 * Answers 403 unless the policy allows the caller.
 *
 * @example
 * middy().use(http()).use(authenticate(staff)).use(authorize(hasRole('billing')));
 */
export function authorize(...given: [policy: Policy]): MiddlewareObj {
  checkPolicies('authorize()', given);
  if (given.length > 1)
    throw new TypeError('authorize() takes one policy. Use allOf() or anyOf().');
  const [policy] = given;
  return {
    name: 'gatebind-authorize',
    before(request) {
      const exchange = exchangeOf(request, 'authorize()');
      const { principal, anonymous, probe } = exchange;
      if (principal) return enforce(policy, principal, exchange);
      probe?.enter(exchange, 'allow', policy);
      if (anonymous && policy.allowsAnonymous) return probe?.leave();
      throw anonymous ?? new Error('authorize() needs .use(authenticate(...)) before it.');
    },
  };
}
