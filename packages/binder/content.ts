import {
  type Awaitable,
  type Exchange,
  type Fields,
  type HttpRequest,
  matchesType,
  parseMediaType,
  parseUrlencoded,
  percentDecodeIn,
  unsupportedMedia,
  type Written,
} from '../http/index.ts';
import type { FieldReader } from './field-reader.ts';
import { checkParsedJson, parseJson } from './json.ts';
import type { Schema } from './schema-tree.ts';

/** Reads or writes bodies of some media types. Only `types` is for use outside gatebind. */
export interface Converter {
  readonly types: readonly string[];
  /** Gives data, which is bound as JSON is, or a `TextContent`. */
  readonly read?: ((request: HttpRequest) => unknown) | undefined;
  readonly write?: Write | undefined;
  /** Each converter brings this along, so that an app that produces nothing holds no negotiation. */
  readonly negotiator?: (produces: readonly Converter[]) => (exchange: Exchange) => void;
}

export type Write = (
  value: unknown,
  context: { readonly type: string; readonly request: HttpRequest },
) => Awaitable<string | Uint8Array | Written>;

/** What one `body()` wants, and the ways it has to validate that. */
export interface BodyTarget {
  readonly schema: Schema;
  readonly field: string | undefined;
  readonly fromFields: FieldReader;
  /** Takes the value of the field, or of the whole body. */
  readonly fromJson: (value: unknown) => Awaitable<unknown>;
}

/** A body that holds only text, so that the schema must say what its values are. */
export class TextContent {
  readonly bind: (target: BodyTarget) => Awaitable<unknown>;

  constructor(bind: TextContent['bind']) {
    this.bind = bind;
  }
}

export const JSON_BODY = {
  types: ['application/json', 'application/*+json'],
  read(request: HttpRequest): unknown {
    const text = request.text();
    return parsedElsewhere(request) ?? (text === '' ? undefined : parseJson(text, request.limits));
  },
};

export const FORM_BODY = {
  types: ['application/x-www-form-urlencoded'],
  read(request: HttpRequest): unknown {
    const text = request.text();
    return (text === '' && parsedElsewhere(request)) || formContent(request, text);
  },
};

export const TEXT_BODY = {
  types: ['text/plain'],
  read: (request: HttpRequest): unknown => request.text() || undefined,
};

/** What another middleware has put in the body's place. */
function parsedElsewhere({ event: { body }, limits }: HttpRequest): unknown {
  if (typeof body === 'string' || body === null || body === undefined) return undefined;
  checkParsedJson(body, limits);
  return body;
}

function formContent({ headers, limits }: HttpRequest, text: string): TextContent {
  const { charset } = parseMediaType(headers.all('content-type'));
  const decode =
    charset === undefined ? undefined : (part: string) => percentDecodeIn(charset, part);
  const fields: Fields = parseUrlencoded(text, 'body', limits.fields, decode);
  return new TextContent(({ fromFields, field }) => fromFields(fields, field));
}

/** The one for the body's type, or a 415. A request that has no body and may lack one needs none. */
export function converterFor(
  request: HttpRequest,
  converters: readonly Converter[],
  isOptional: boolean,
): Converter | undefined {
  const { type } = parseMediaType(request.headers.all('content-type'));
  const found = converters.find(({ types }) => types.some((one) => matchesType(one, type)));
  if (found || ((isOptional || type === '') && !request.event.body)) return found;
  const all = [...new Set(converters.flatMap(({ types }) => types))];
  // In `Accept`, a `*` may only stand for a whole part.
  const accept = all.filter((one) => !one.includes('*+')).join(', ');
  throw unsupportedMedia(`The Content-Type must be ${all.join(' or ')}.`, accept ? { accept } : {});
}
