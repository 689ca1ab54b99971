// The providers that share a scheme. Their users share one space of ids, and one login page.
import type { Scheme } from '../../auth/index.ts';
import { fault } from '../../http/index.ts';
import { isTemplate } from '../../schemes/jwt/keys/index.ts';
import { type OidcSettings, OWNER } from './options.ts';

const byScheme = new WeakMap<Scheme, Map<string, OidcSettings>>();

export function addProvider(settings: OidcSettings): void {
  const known = byScheme.get(settings.scheme) ?? new Map();
  byScheme.set(settings.scheme, known.set(settings.prefix, settings));
}

const providersOf = (scheme: Scheme) => [...(byScheme.get(scheme)?.values() ?? [])];

/** Throws if `sub` cannot be an id, because another issuer could give its own user the same `sub`. */
export async function checkBareSub(own: OidcSettings): Promise<void> {
  if (own.allowBareSub) return;
  const others = providersOf(own.scheme).filter(({ prefix }) => prefix !== own.prefix);
  // An issuer that cannot be read counts as a different issuer.
  const [issuer = '', ...rest] = await Promise.all(
    [own, ...others].map((one) => one.issuer().catch(() => one.prefix)),
  );
  const rival = others.find((_, index) => rest[index] !== issuer);
  if (!rival && !isTemplate(issuer)) return;
  const whose = rival ? `the provider at ${rival.prefix || '/'}` : 'another tenant';
  throw fault(
    `${OWNER} at ${own.prefix || '/'}: verify returned sub as the id, and a user of ${whose} could have the same sub. ` +
      "Return the id from verify's second argument. If this provider's users are already stored by sub, set allowBareSub: true.",
  );
}

/** Whether a page is the login route of one of the scheme's providers, under any stage or base path. */
export function startsSignIn(scheme: Scheme, page: string): boolean {
  const path = page.replace(/\/?([?#].*)?$/, '');
  return providersOf(scheme).some(({ prefix }) => path.endsWith(`${prefix}/login`));
}
