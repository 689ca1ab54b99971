export { forTenant, isIssuedBy, isTemplate, isTenantId, refuseForeignKey } from './tenants.ts';
