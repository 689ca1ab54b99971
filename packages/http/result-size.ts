import { Problem } from './problem.ts';
import type { HttpResult } from './proxy-result.ts';
import type { HttpRequest } from './request.ts';

const MB = 1024 * 1024;

/** Past its limit Lambda, or the ALB, drops a result, and the client gets a 502 that no log explains. */
export function checkResultSize({ source, limits }: HttpRequest, result: HttpResult): void {
  const limit = limits.responseBytes ?? (source === 'alb' ? MB : 6 * MB);
  // A character takes at most six bytes of JSON, and a gateway takes far less than this in headers.
  if (result.body.length * 6 + MB / 16 < limit) return;
  const size = Buffer.byteLength(JSON.stringify(result));
  if (size <= limit) return;
  const whose = limits.responseBytes
    ? 'limits.responseBytes'
    : source === 'alb'
      ? 'an ALB'
      : 'Lambda';
  throw new Problem(500, 'response_too_large', 'The response is too large to be sent.', {
    cause:
      `the result takes ${size} bytes as JSON${result.isBase64Encoded ? ' in base64' : ''}, and ` +
      `${whose} allows ${limit}: send it in pages or ranges, or redirect to a stored copy`,
  });
}
