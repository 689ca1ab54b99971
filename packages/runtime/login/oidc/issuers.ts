import type { Claims } from '../../auth/index.ts';
import { forTenant, isIssuedBy, isTemplate, isTenantId } from '../../schemes/jwt/keys/index.ts';

const GOOGLE = 'https://accounts.google.com';

/** The `iss` that an ID token with these claims must have. */
export function expectedIssuer(issuer: string, { iss, tid }: Claims): string {
  // Google documents both spellings.
  if (issuer === GOOGLE && iss === 'accounts.google.com') return iss;
  return isTenantId(tid) ? forTenant(issuer, tid) : issuer;
}

/** Whether the callback's `iss` parameter (RFC 9207) names this issuer, or one of its tenants. */
export function namesIssuer(issuer: string, iss: string): boolean {
  const tid = isTemplate(issuer) ? iss.split(/[/.]/).find(isTenantId) : undefined;
  return isIssuedBy(issuer, { iss, tid });
}

/** A user's id among all providers. An issuer has no `#`, so no two users get the same text. */
export function qualifiedId(issuer: string, { tid, sub }: Claims): string {
  return `${forTenant(issuer, String(tid))}#${sub}`;
}
