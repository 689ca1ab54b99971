import { decoderFor, decodeText, encodingByMark } from './charset.ts';
import type { Fields } from './fields.ts';
import { parseMediaType, unsupportedMedia } from './media-type.ts';
import { invalidBody, Problem } from './problem.ts';

export function checkBodySize(bytes: number, limit: number): void {
  if (bytes <= limit) return;
  const detail = `The body is larger than ${limit} bytes.`;
  throw new Problem(413, 'body_too_large', detail, { errors: [{ in: 'body', name: '', detail }] });
}

/** The body as text, honouring its charset and byte-order mark. */
export function readText(body: string, isBase64: boolean, headers: Fields, limit: number): string {
  if (body === '') return '';
  checkBodySize(Buffer.byteLength(body, isBase64 ? 'base64' : 'utf8'), limit);
  const { charset = 'utf-8' } = parseMediaType(headers.all('content-type'));
  if (!isBase64) return checkGatewayText(body, charset);
  if (headers.all('content-encoding').some((coding) => coding.toLowerCase() !== 'identity')) {
    throw unsupportedMedia('A body with a Content-Encoding is not supported.');
  }
  // Buffer.from skips whatever is not base64, which would bind a body that nobody sent.
  if (!/^[\w+/-]*={0,2}$/.test(body) || body.length % 4 === 1) {
    throw invalidBody('Marked as base64, but is not');
  }
  const bytes = Buffer.from(body, 'base64');
  const text = decodeText(bytes, charset);
  if (text === undefined) throw invalidBody(`Not valid ${encodingByMark(bytes) ?? charset} text`);
  return text;
}

/** A body that is not base64 has been read as UTF-8 by the gateway, whatever its charset says. */
function checkGatewayText(text: string, charset: string): string {
  const foreign = charset !== 'utf-8' && decoderFor(charset).encoding !== 'utf-8';
  if (foreign && (text.includes('\uFFFD') || text.includes('\0'))) {
    throw invalidBody('The gateway read this body as UTF-8 and damaged it; send it as UTF-8');
  }
  return text.startsWith('\uFEFF') ? text.slice(1) : text;
}
