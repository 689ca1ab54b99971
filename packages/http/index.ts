export { type Awaitable, andThen, isThenable } from './awaitable.ts';
export { checkBodySize } from './body-text.ts';
export { decodeText, percentDecodeIn } from './charset.ts';
export { withDeadline } from './deadline.ts';
export { isPayloadV2, sourceOf } from './event.ts';
export { Exchange } from './exchange.ts';
export { type Decoded, errorName, type Fields } from './fields.ts';
export { toJson } from './json-text.ts';
export type { Limits } from './limits.ts';
export type { LogEntry } from './log.ts';
export { isJsonType, parseMediaType, unsupportedMedia } from './media-type.ts';
export {
  EXCHANGE,
  exchangeOf,
  type HttpOptions,
  http,
  noRoute,
  readOptions,
} from './middleware.ts';
export { checkOptions, checkPositive, isToken } from './options.ts';
export {
  type FieldError,
  forbidden,
  invalid,
  invalidBody,
  type Location,
  notFound,
  Problem,
  unavailable,
} from './problem.ts';
export type { HttpResult } from './proxy-result.ts';
export { Reply, reply, toReply } from './reply.ts';
export type { HttpRequest, Principal } from './request.ts';
export { matchTemplate, parseTemplate, type TemplatePart } from './template.ts';
export { parseUrlencoded } from './urlencoded.ts';
