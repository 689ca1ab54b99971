export {
  allOf,
  anyOf,
  apiKey,
  authenticate,
  authorize,
  type CallerResolver,
  hasRole,
  hasScope,
  type Policy,
  principal,
  type Scheme,
  type SessionScheme,
  session,
} from '../auth/index.ts';
export {
  bind,
  body,
  cookie,
  entity,
  header,
  path,
  query,
  type Resolver,
  resolver,
} from '../binder/index.ts';
export {
  type HttpRequest,
  type HttpResult,
  http,
  type LogEntry,
  type Principal,
  Problem,
  type Reply,
  reply,
} from '../http/index.ts';
export { type Api, createApi } from './create-api.ts';
export { type Route, route } from './route.ts';
