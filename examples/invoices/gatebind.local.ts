// Only `gatebind invoke` and `gatebind dev` import this file: it is never part of a deployed bundle.
import { saveCustomer, saveInvoice } from './data.ts';
import type { StoredInvoice } from './model.ts';

process.env.USER_POOL_ID = 'us-east-1_Local';
process.env.USER_POOL_CLIENT_ID = 'invoices';
process.env.LOGIN_ISSUER = 'https://cognito-idp.us-east-1.amazonaws.com/us-east-1_Local';

const hosting: StoredInvoice = {
  version: 1,
  org: 'acme',
  id: '11111111-1111-4111-8111-111111111111',
  customerId: 'bakery',
  dueOn: new Date('2027-01-31'),
  lines: [{ description: 'Hosting', quantity: 12, unitCents: 2500 }],
  totalCents: 30_000,
  status: 'draft',
  createdBy: 'clerk',
};

/** Whom the `curl` lines of `gatebind dev` call as, by scheme. */
export const callers = {
  staff: { id: 'clerk', roles: ['billing', 'org:acme'] },
  auditor: { id: 'auditor', roles: ['viewer'], claims: { org: 'acme' } },
  partner: { id: 'acme-erp', scopes: ['invoices:read', 'invoices:write'], claims: { org: 'acme' } },
  browser: { id: 'clerk', roles: ['billing'], claims: { org: 'acme' } },
};

/** The values in those lines that must name seeded data. */
export const samples = { invoiceId: hosting.id, customerId: 'bakery' };

/** Whom the local sign-in page offers. The last user is in no organisation, and is refused. */
export const providerUsers = [
  { sub: 'clerk', 'cognito:groups': ['billing', 'org:acme'] },
  { sub: 'viewer', 'cognito:groups': ['viewer', 'org:globex'] },
  { sub: 'newcomer' },
];

export async function seed(): Promise<void> {
  await saveCustomer({ version: 1, id: 'bakery', org: 'acme', name: 'Corner Bakery' });
  await saveCustomer({ version: 1, id: 'garage', org: 'globex', name: 'Hilltop Garage' });
  await saveInvoice(hosting);
  await saveInvoice({
    ...hosting,
    id: '22222222-2222-4222-8222-222222222222',
    dueOn: new Date('2026-11-30'),
    status: 'approved',
    approval: { by: 'clerk' },
  });
}
