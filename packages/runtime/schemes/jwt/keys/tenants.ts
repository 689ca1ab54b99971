// Microsoft Entra ID has an issuer for each tenant, and one key set for all of them.
import { type Claims, mismatch, quoted } from '../../../auth/index.ts';

const PLACEHOLDER = /\{tenantid\}/gi;

/** Entra's version 1 and External ID tokens, whose keys name the tenant's issuer on another host. */
const OTHER_ENTRA_ISSUER =
  /^https:\/\/(sts\.windows\.net|sts\.chinacloudapi\.cn|[\w-]+\.ciamlogin\.com)\//;

const ENTRA_KEY_ISSUER =
  /^https:\/\/(login\.(partner\.)?microsoftonline\.(com|us|cn)|login\.chinacloudapi\.cn|[\w-]+\.ciamlogin\.com)\//;

export function isTenantId(tid: unknown): tid is string {
  return typeof tid === 'string' && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(tid);
}

export const isTemplate = (issuer: string) => issuer.search(PLACEHOLDER) >= 0;

export const forTenant = (issuer: string, tenant: string) =>
  issuer.replace(PLACEHOLDER, () => tenant);

/** Whether `iss` is exactly this issuer, with any `{tenantid}` filled from `tid`. */
export function isIssuedBy(issuer: string, { iss, tid }: Claims): boolean {
  if (!isTemplate(issuer)) return iss === issuer;
  return isTenantId(tid) && iss === forTenant(issuer, tid);
}

const tenantIn = (issuer: string) => issuer.split('/')[3];

/** A key that names an `issuer` of its own may sign for that issuer only. */
export function refuseForeignKey(
  { jwk }: { readonly jwk: Readonly<Record<string, unknown>> },
  claims: Claims,
): { refused: string } | undefined {
  if (jwk.issuer === undefined || jwk.issuer === null) return undefined;
  const iss = String(claims.iss);
  const tenant = typeof claims.tid === 'string' ? claims.tid : tenantIn(iss);
  const own = forTenant(String(jwk.issuer), tenant ?? '');
  const isSameTenant =
    OTHER_ENTRA_ISSUER.test(iss) && ENTRA_KEY_ISSUER.test(own) && tenantIn(own) === tenantIn(iss);
  if (own === iss || isSameTenant) return undefined;
  return mismatch('the key signs for another issuer', 'iss', iss, quoted(own));
}
