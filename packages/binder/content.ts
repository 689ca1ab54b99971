import {
  type Fields,
  type HttpRequest,
  isJsonType,
  parseMediaType,
  parseUrlencoded,
  percentDecodeIn,
  unsupportedMedia,
} from '../http/index.ts';
import { checkParsedJson, parseJson } from './json.ts';

const FORM = 'application/x-www-form-urlencoded';

/** A body, parsed by its media type. An empty one is `undefined`, unless it is a form. */
export type Content = { json: unknown; form?: undefined } | { form: Fields };

const parsed = new WeakMap<HttpRequest, Content>();

/** Parses once, however many arguments read the body. */
export function contentOf(request: HttpRequest, isOptional: boolean): Content {
  const known = parsed.get(request);
  if (known) return known;
  const { type, charset } = parseMediaType(request.headers.all('content-type'));
  if (type === FORM || isJsonType(type)) {
    const content = parse(request, type, charset);
    parsed.set(request, content);
    return content;
  }
  if ((isOptional || type === '') && !request.event.body) return { json: undefined };
  throw unsupportedMedia(`The Content-Type must be application/json or ${FORM}.`);
}

function parse(request: HttpRequest, type: string, charset: string | undefined): Content {
  const { limits, event } = request;
  const text = request.text();
  const parsedElsewhere = typeof event.body !== 'string' && event.body != null;
  if (parsedElsewhere && (type !== FORM || text === '')) {
    checkParsedJson(event.body, limits);
    return { json: event.body };
  }
  if (type !== FORM) return { json: text === '' ? undefined : parseJson(text, limits) };
  const decode =
    charset === undefined ? undefined : (part: string) => percentDecodeIn(charset, part);
  return { form: parseUrlencoded(text, 'body', limits.fields, decode) };
}
