import { checkOptions, type Exchange, type HttpRequest, invalid, isToken } from '../http/index.ts';
import type { Route } from './route.ts';

/** An exact value; or `true` for any, and `false` for none. */
type Wanted = string | boolean;

interface Term {
  readonly in: 'query' | 'header';
  readonly name: string;
  readonly value: Wanted;
}

/** What `matching()` gives. Its members are not for use outside gatebind. */
export interface Condition {
  readonly terms: readonly Term[];
  /** The same for conditions that are equal. */
  readonly identity: string;
  and(other: Condition | undefined): Condition;
  /** Picks among the routes of one method and path, or throws a 400. */
  choose(routes: readonly Route[], exchange: Exchange): Route;
}

/**
 * For a route's `when`: query values and headers that must all hold. Routes may then share a method
 * and path.
 *
 * @example
 * route('POST /invoices/{id}', { when: matching({ query: { action: 'approve' } }), auth, handler })
 */
export function matching(wanted: {
  readonly query?: Readonly<Record<string, Wanted>>;
  readonly header?: Readonly<Record<string, Wanted>>;
}): Condition {
  checkOptions('matching()', wanted, ['query', 'header']);
  const terms = (['query', 'header'] as const).flatMap((place) =>
    Object.entries(Object(wanted[place])).map(([name, value]): Term => {
      const isNamed =
        typeof wanted[place] === 'object' && (place === 'header' ? isToken(name) : name !== '');
      if (!isNamed || (typeof value !== 'string' && typeof value !== 'boolean')) {
        throw new TypeError(`matching(): ${place} must give each name a string, true or false.`);
      }
      return { in: place, name: place === 'header' ? name.toLowerCase() : name, value };
    }),
  );
  if (terms.length === 0) throw new TypeError('matching() needs a query value or a header.');
  return conditionOf(terms);
}

function conditionOf(given: readonly Term[]): Condition {
  const byPlace = new Map<string, Term>();
  for (const term of given) {
    const place = `${term.in} ${term.name}`;
    const known = byPlace.get(place) ?? term;
    if (!implies(known, term) && !implies(term, known)) {
      throw new TypeError(`No request can meet both conditions on the ${place}.`);
    }
    byPlace.set(place, implies(known, term) ? known : term);
  }
  const terms = [...byPlace].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, term]) => term);
  return {
    terms,
    identity: JSON.stringify(terms),
    and: (other) => conditionOf([...terms, ...(other?.terms ?? [])]),
    choose,
  };
}

function implies(a: Term, b: Term): boolean {
  const isSamePlace = a.in === b.in && a.name === b.name;
  return isSamePlace && (a.value === b.value || (b.value === true && a.value !== false));
}

const termsOf = ({ definition }: Route) => definition.when?.terms ?? [];

/** The route whose condition includes that of every other that holds. The order never matters. */
function choose(routes: readonly Route[], exchange: Exchange): Route {
  const all = routes.flatMap(termsOf);
  for (const name of new Set(all.flatMap((term) => (term.in === 'header' ? term.name : [])))) {
    exchange.varyOn(name);
  }
  const held = all.filter((term) => holds(term, exchange));
  const met = routes.filter((route) => termsOf(route).every((term) => held.includes(term)));
  const required = met.flatMap(termsOf);
  const best = met.find((route) =>
    required.every((term) => termsOf(route).some((own) => implies(own, term))),
  );
  if (best) return best;
  // The values are not told, as the caller is not yet known and one may be a secret.
  if (met.length > 0)
    throw refusal(required, 'More than one route on this path takes these values');
  const failed = all.filter(
    (term) => !held.some((one) => one.in === term.in && one.name === term.name),
  );
  throw refusal(
    failed.length > 0 ? failed : all,
    'No route on this path takes this value, or its absence',
  );
}

function holds(term: Term, { query, headers }: HttpRequest): boolean {
  const sent = (term.in === 'query' ? query : headers).all(term.name);
  if (typeof term.value === 'boolean') return term.value === sent.length > 0;
  // A handler that read the other value would act on what its route did not guard.
  if (sent.some((value) => value !== sent[0])) {
    throw refusal([term], 'Sent more than once, with different values');
  }
  return sent[0] === term.value;
}

function refusal(terms: readonly Term[], detail: string) {
  const distinct = new Map(terms.map((term) => [`${term.in} ${term.name}`, term]));
  return invalid([...distinct.values()].map((term) => ({ in: term.in, name: term.name, detail })));
}
