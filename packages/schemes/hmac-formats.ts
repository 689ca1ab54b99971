import type { HttpRequest } from '../http/index.ts';

/** What a sender signs along with the body. */
export interface Envelope {
  /** In epoch seconds, as it was written. */
  readonly timestamp?: string | undefined;
  readonly messageId?: string | undefined;
}

/** One sender's way to write an HMAC-SHA256 of a body. */
export interface HmacFormat {
  readonly header: string;
  readonly encoding: 'hex' | 'base64';
  readonly hasTimestamp: boolean;
  keyOf(secret: string): Buffer;
  /** There are several signatures while a sender's secret rotates. */
  read(value: string, request: HttpRequest): Envelope & { readonly signatures: string[] };
  /** What is signed ahead of the body. */
  lead(envelope: Envelope): string;
  write(signature: string, envelope: Envelope): Record<string, string>;
}

const after = (prefix: string, parts: readonly string[]) =>
  parts.flatMap((part) => (part.startsWith(prefix) ? part.slice(prefix.length) : []));

export const HMAC_FORMATS = {
  github: {
    header: 'x-hub-signature-256',
    encoding: 'hex',
    hasTimestamp: false,
    keyOf: (secret) => Buffer.from(secret),
    read: (value) => ({ signatures: after('sha256=', [value]) }),
    lead: () => '',
    write: (signature) => ({ 'x-hub-signature-256': `sha256=${signature}` }),
  },
  stripe: {
    header: 'stripe-signature',
    encoding: 'hex',
    hasTimestamp: true,
    keyOf: (secret) => Buffer.from(secret),
    read(value) {
      const parts = value.split(',').map((part) => part.trim());
      return { timestamp: after('t=', parts).join(), signatures: after('v1=', parts) };
    },
    lead: ({ timestamp }) => `${timestamp}.`,
    write: (signature, { timestamp }) => ({ 'stripe-signature': `t=${timestamp},v1=${signature}` }),
  },
  'standard-webhooks': {
    header: 'webhook-signature',
    encoding: 'base64',
    hasTimestamp: true,
    keyOf(secret) {
      const encoded = secret.replace(/^whsec_/, '');
      if (/^[A-Za-z\d+/]{22,}={0,2}$/.test(encoded)) return Buffer.from(encoded, 'base64');
      throw new TypeError(
        'webhookSignature(): a standard-webhooks secret is "whsec_" and the base64 of 16 bytes or more.',
      );
    },
    read: (value, { headers }) => ({
      messageId: headers.all('webhook-id').join(),
      timestamp: headers.all('webhook-timestamp').join(),
      signatures: after('v1,', value.split(' ')),
    }),
    lead: ({ messageId, timestamp }) => `${messageId}.${timestamp}.`,
    write: (signature, { messageId, timestamp }) => ({
      'webhook-id': String(messageId),
      'webhook-timestamp': String(timestamp),
      'webhook-signature': `v1,${signature}`,
    }),
  },
} satisfies Record<string, HmacFormat>;
