import { createApi, route } from 'gatebind';
import { z } from 'zod';
import { invoiceRoutes } from './invoice-routes.ts';
import { sessionRoutes } from './session-routes.ts';
import { signInRoutes } from './sign-in-routes.ts';

const health = route('GET /health', {
  auth: 'public',
  uses: {},
  returns: z.object({ ok: z.boolean() }),
  docs: { summary: 'Check that the service is up' },
  handler: () => ({ ok: true }),
});

export const api = createApi({
  routes: [health, ...invoiceRoutes, ...sessionRoutes, ...signInRoutes],
  head: true,
  cors: { origins: ['https://app.example.com'] },
  docs: { title: 'Invoices', version: '1.0.0', license: 'MIT' },
});
export const { handler, authorizer } = api;
