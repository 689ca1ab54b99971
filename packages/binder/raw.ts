import { isPayloadV2 } from '../http/index.ts';
import { type Resolver, resolver } from './resolver.ts';

/**
 * The body's exact bytes, of any type, and empty if there are none. It may stand beside `body()`.
 *
 * @example
 * args: { signed: rawBody(), event: body(PaymentEvent) }
 */
export function rawBody(): Resolver<Buffer, never> {
  return resolver(({ request }) => request.bytes());
}

/**
 * The query string, still percent-encoded and with no `?`. Only payload 2.0 delivers it as it was
 * sent. From any other source it is put together again, with the same names and values.
 *
 * @example
 * args: { search: rawQuery() }
 */
export function rawQuery(): Resolver<string, never> {
  return resolver(({ request }) => {
    const { source, event } = request;
    if (isPayloadV2(source) && event.rawQueryString) return String(event.rawQueryString);
    // An ALB decodes nothing.
    const encode = source === 'alb' ? String : encodeComponent;
    const sent = { ...event.queryStringParameters, ...event.multiValueQueryStringParameters };
    return Object.entries(sent)
      .flatMap(([name, values]) =>
        [values ?? []].flat().map((one) => `${encode(name)}=${encode(one)}`),
      )
      .join('&');
  });
}

/** By way of UTF-8, since `encodeURIComponent` throws on a lone surrogate. */
function encodeComponent(text: string): string {
  return encodeURIComponent(Buffer.from(String(text)).toString());
}
