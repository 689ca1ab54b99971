import { type LogEntry, tryParseJson } from '../../../runtime/http/index.ts';
import type { RequestLog } from '../../emulator/index.ts';
import { describeFieldErrors } from '../../local/index.ts';
import { paint, printable } from '../terminal.ts';

/**
 * Formats a request's log line, with the reason for a refusal. Omits the query, which may hold a
 * secret.
 */
export function requestLine(served: RequestLog, entry: LogEntry | undefined): string {
  const { request, response, authorizer, refusal } = served;
  const how = authorizer === 'cached' ? ' [authorizer cached]' : '';
  const status = paint(response.status < 400 ? 'green' : 'red', String(response.status));
  const line = `${request.method} ${request.path}${how}`;
  // A refusal may be a redirect to the login page, which still has a log entry.
  if (response.status < 400 && !entry) return `${status} ${printable(line)}`;
  const by = refusal === undefined ? 'handler' : authorizer ? 'authorizer' : 'gateway';
  const why = entry ? `${entry.code}: ${entry.reason}${fieldErrors(served)}` : unexplained(served);
  // Further lines, from a stack trace, are indented so that none looks like another request.
  return `${status} ${printable(`${line}  ${by}: ${why}`).replaceAll('\n', '\n    ')}`;
}

/**
 * Explains a refusal that left no log entry. A cached authorizer result was logged when it was
 * first computed, but perhaps for another route.
 */
function unexplained({ authorizer, refusal, route }: RequestLog): string {
  if (refusal === undefined) return 'it returned this status itself';
  return authorizer === 'cached' && route?.note
    ? `${refusal}; the route needs ${route.note}`
    : refusal;
}

function fieldErrors({ response }: RequestLog): string {
  const { errors } = Object(tryParseJson(response.body.toString()));
  return Array.isArray(errors) ? describeFieldErrors(errors) : '';
}
