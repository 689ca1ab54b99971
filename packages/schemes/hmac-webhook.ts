import { createHmac, randomUUID } from 'node:crypto';
import {
  hashSecret,
  headerSource,
  lazyOnly,
  type Secrets,
  sameHash,
  secretList,
} from '../auth/index.ts';
import { checkPositive, type HttpRequest, parseMediaType } from '../http/index.ts';
import type { Envelope, HmacFormat } from './hmac-formats.ts';

export interface HmacOptions {
  /** Or a list, any of which may have signed, while it rotates. */
  readonly secret: Secrets;
  /** How far a timestamp may be from now, either way. Default 300. */
  readonly toleranceSeconds?: number;
}

/** Checks an HMAC of a body's exact bytes. */
export function hmacWebhook(owner: string, format: HmacFormat, options: HmacOptions) {
  const { secret, toleranceSeconds = 300 } = options;
  checkPositive(owner, { toleranceSeconds });
  const readKeys = secretList(`${owner}: secret`, secret, (one) => {
    if (typeof one === 'string') return format.keyOf(one);
    throw new TypeError(`${owner}: secret must be text.`);
  });

  async function signaturesOf(envelope: Envelope, body: Uint8Array): Promise<string[]> {
    return (await readKeys()).map((key) =>
      createHmac('sha256', key).update(format.lead(envelope)).update(body).digest(format.encoding),
    );
  }

  return {
    source: headerSource(owner, format.header),
    settings: lazyOnly(secret),
    secrets: lazyOnly(secret),
    async check(value: string, request: HttpRequest) {
      const { signatures, ...envelope } = format.read(value, request);
      const { timestamp, messageId } = envelope;
      if (signatures.length === 0)
        return { refused: 'the header holds no signature in this format' };
      if (timestamp !== undefined && !/^\d{1,12}$/.test(timestamp)) {
        return { refused: 'the timestamp is missing, or not a number of seconds' };
      }
      // With a dot in it, a part of the body could pass for the timestamp.
      if (messageId === '' || messageId?.includes('.')) {
        return { refused: 'the webhook-id is missing, or has a dot in it' };
      }
      const genuine = (await signaturesOf(envelope, request.bytes())).map(hashSecret);
      if (!signatures.map(hashSecret).some((sent) => genuine.some((one) => sameHash(one, sent)))) {
        return { refused: 'the signature does not fit this body and secret' };
      }
      if (isRelabelled(request))
        return { refused: 'the Content-Type does not suit the signed body' };
      if (timestamp === undefined) return { claims: {} };
      const age = Math.abs(Math.floor(Date.now() / 1000) - Number(timestamp));
      if (age > toleranceSeconds) return { refused: `the timestamp is ${age} seconds from now` };
      return { claims: { ...envelope, timestamp: Number(timestamp) } };
    },
    async sign(body: Uint8Array) {
      const timestamp = String(Math.floor(Date.now() / 1000));
      const envelope = { timestamp, messageId: `msg_${randomUUID()}` };
      const [signature = ''] = await signaturesOf(envelope, body);
      return format.write(signature, envelope);
    },
  };
}

/** The type is not signed. Sent again as a form, a JSON text such as `"&action=delete&"` would bind as a field. */
function isRelabelled(request: HttpRequest): boolean {
  const { type, charset = 'utf-8' } = parseMediaType(request.headers.all('content-type'));
  const body = request.bytes();
  if (!/^utf-?8$/.test(charset)) return true;
  if (type.startsWith('multipart/')) {
    // Under another boundary, text within a part would bind as parts of its own.
    const [, first] = /^(?:\r\n)?--([^\r]+)\r\n/.exec(body.toString('latin1', 0, 80)) ?? [];
    const [, declared, rival] = request.headers
      .all('content-type')
      .join()
      .split(/boundary\s*=/i);
    return rival !== undefined || !first || declared?.replace(/;.*|"/g, '').trim() !== first;
  }
  return (
    type === 'application/x-www-form-urlencoded' && ['"', '<'].some((one) => body.includes(one))
  );
}
