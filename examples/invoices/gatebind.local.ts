// Only `gatebind invoke` imports this file: it is never part of a deployed bundle.
import { saveCustomer, saveInvoice } from './data.ts';
import type { StoredInvoice } from './model.ts';

process.env.JWT_ISSUER = 'https://login.invalid';
process.env.JWT_AUDIENCE = 'invoices';
process.env.CUSTOMERS_TABLE = 'customers';
process.env.INVOICES_TABLE = 'invoices';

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

export async function seed(): Promise<void> {
  await saveCustomer({ version: 1, id: 'bakery', org: 'acme', name: 'Corner Bakery' });
  await saveCustomer({ version: 1, id: 'garage', org: 'globex', name: 'Hilltop Garage' });
  await saveInvoice(hosting);
  await saveInvoice({
    ...hosting,
    id: '22222222-2222-4222-8222-222222222222',
    status: 'approved',
    approval: { by: 'clerk' },
  });
}
