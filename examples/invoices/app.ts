import { createApi, route } from 'gatebind';
import { invoiceRoutes } from './invoice-routes.ts';
import { sessionRoutes } from './session-routes.ts';

const health = route('GET /health', { auth: 'public', handler: () => ({ ok: true }) });

export const api = createApi({
  routes: [health, ...invoiceRoutes, ...sessionRoutes],
  head: true,
  cors: { origins: ['https://app.example.com'] },
});
export const { handler, authorizer } = api;
