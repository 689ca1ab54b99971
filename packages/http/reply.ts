import { checkOptions } from './options.ts';
import { notFound } from './problem.ts';

interface ReplyOptions {
  /** Default 200, or 204 with no body. */
  readonly status?: number;
  readonly headers?: Readonly<Record<string, string | readonly string[]>>;
  /** Whole `Set-Cookie` values. */
  readonly cookies?: readonly string[];
}

/** A result with its own status, headers or cookies. A class, so that no JSON can pose as one. */
export class Reply<Body = unknown> {
  readonly body: Body;
  readonly status: number;
  readonly headers: Readonly<Record<string, string | readonly string[]>>;
  readonly cookies: readonly string[];

  constructor(body: Body, options: ReplyOptions = {}) {
    this.body = body;
    this.status = options.status ?? (body === undefined ? 204 : 200);
    this.headers = options.headers ?? {};
    this.cookies = options.cookies ?? [];
  }
}

/**
 * Answers with a status, headers or cookies. The body is sent as JSON, except bytes, and a string
 * whose `content-type` header says otherwise.
 *
 * @example
 * return reply(invoice, { status: 201, headers: { location: `/invoices/${invoice.id}` } });
 */
export function reply<Body = undefined>(body?: Body, options: ReplyOptions = {}): Reply<Body> {
  checkOptions('reply()', options, ['status', 'headers', 'cookies']);
  return new Reply(body as Body, options);
}

/** A value is JSON with 200, `undefined` is 204 and `null` is 404. */
export function toReply(result: unknown): Reply {
  if (result === null) throw notFound();
  // A forgotten `throw` must not turn a refusal into a 200.
  if (result instanceof Error) throw result;
  return result instanceof Reply ? result : new Reply(result);
}
