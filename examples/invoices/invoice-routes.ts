import { randomUUID } from 'node:crypto';
import { body, entity, hasRole, path, query, reply, route } from 'gatebind';
import { z } from 'zod';
import { auditor, browser, mayRead, mayWrite, org, partner, partnerLimit, staff } from './auth.ts';
import { approveInvoice, findCustomer, findInvoice, listInvoices, saveInvoice } from './data.ts';
import { Invoice, InvoiceDraft, Status, type StoredInvoice } from './model.ts';

const invoice = entity(findInvoice, { org, id: path('invoiceId', z.uuid()) });

const list = route('GET /invoices', {
  auth: [staff, auditor, partner, browser],
  allow: mayRead,
  rateLimit: partnerLimit,
  args: {
    org,
    status: query(z.array(Status).default(Status.options), { comma: true }),
    minCents: query(z.int().min(0).default(0)),
    // As in ?dueOn[from]=2027-01-01&dueOn[to]=2027-03-31
    dueOn: query('dueOn', z.object({ from: z.date(), to: z.date() }).partial().optional()),
  },
  uses: { INVOICES_TABLE: ['Query'] },
  returns: z.array(Invoice),
  docs: { summary: 'List invoices' },
  handler: async ({ org, status, minCents, dueOn: { from, to } = {} }) =>
    (await listInvoices(org))
      .filter((one) => status.includes(one.status) && one.totalCents >= minCents)
      .filter(({ dueOn }) => (!from || from <= dueOn) && (!to || dueOn <= to)),
});

const read = route('GET /invoices/{invoiceId}', {
  auth: [staff, partner, browser],
  allow: mayRead,
  rateLimit: partnerLimit,
  args: { invoice },
  uses: {}, // entity() brings its own GetItem.
  returns: Invoice,
  docs: { summary: 'Read an invoice' },
  handler: ({ invoice }) => invoice,
});

const create = route('POST /invoices', {
  auth: [staff, partner, browser],
  allow: mayWrite,
  rateLimit: partnerLimit,
  args: {
    draft: body(InvoiceDraft),
    customer: entity(findCustomer, body('customerId', InvoiceDraft.shape.customerId)),
  },
  check: ({ customer }, { principal }) => customer.org === principal.claims.org,
  uses: { INVOICES_TABLE: ['PutItem'] },
  returns: Invoice,
  docs: {
    summary: 'Create a draft',
    responses: { 201: { description: 'The new invoice.', headers: { Location: 'Its path.' } } },
  },
  async handler({ draft }, { principal }) {
    const created: StoredInvoice = {
      ...draft,
      version: 1,
      id: randomUUID(),
      org: principal.claims.org,
      status: 'draft',
      totalCents: draft.lines.reduce((sum, line) => sum + line.quantity * line.unitCents, 0),
      createdBy: principal.id,
    };
    await saveInvoice(created);
    return reply(created, { status: 201, headers: { location: `/invoices/${created.id}` } });
  },
});

const approve = route('POST /invoices/{invoiceId}/approve', {
  auth: [staff, browser],
  allow: hasRole('billing'),
  args: { invoice, note: body('note', z.string().max(500).optional()) },
  uses: { INVOICES_TABLE: ['UpdateItem'] },
  returns: Invoice,
  docs: { summary: 'Approve a draft', problems: { already_approved: 409 } },
  handler: ({ invoice, note }, { principal }) =>
    approveInvoice(invoice, { by: principal.id, note }),
});

export const invoiceRoutes = [list, read, create, approve];
