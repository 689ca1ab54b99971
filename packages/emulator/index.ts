export { judge } from './authorization.ts';
export type { Gateway, HeaderList, Invoke, LocalAuthorizer, Served } from './config.ts';
export { Refusal } from './refusal.ts';
export { gatewayServer } from './server.ts';
export { eventFrom, type Sent, SOURCES, type Source } from './source-events.ts';
