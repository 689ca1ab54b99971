import middy from '@middy/core';
import { authenticate, authorize, bind, entity, http, path } from 'gatebind';
import { z } from 'zod';
import { mayRead, org, partner, staff } from './auth.ts';
import { findCustomer, listInvoices } from './data.ts';

/** A function of its own in the plain Middy style, for `GET /customers/{customerId}/statement`. */
export const handler = middy()
  .use(http())
  .use(authenticate(staff, partner))
  .use(authorize(mayRead))
  .use(
    bind(
      { org, customer: entity(findCustomer, path('customerId', z.string())) },
      { check: ({ org, customer }) => customer.org === org },
    ),
  )
  .handler(async ({ args: { org, customer } }) => {
    const owed = (await listInvoices(org)).filter(
      (invoice) => invoice.customerId === customer.id && invoice.status === 'approved',
    );
    return {
      customer: customer.name,
      invoices: owed.length,
      totalCents: owed.reduce((sum, invoice) => sum + invoice.totalCents, 0),
    };
  });
