import type { MultipartPart } from '@remix-run/multipart-parser';
import { invalidBody, parseMediaType, percentDecode } from '../http/index.ts';

export interface Part {
  /** Absent for a field. */
  readonly filename: string | undefined;
  readonly type: string;
  readonly charset: string | undefined;
  readonly bytes: Buffer;
}

export function partOf(part: MultipartPart): [name: string, part: Part] {
  const headers = headersOf(part);
  checkEncodedName(headers['content-disposition'] ?? '');
  if (!/^(7bit|8bit|binary)?$/i.test(headers['content-transfer-encoding'] ?? '')) {
    throw invalidBody('A part with a Content-Transfer-Encoding is not supported');
  }
  const { name, filename } = part;
  if (name === undefined) throw invalidBody('A part has no name');
  const { type, charset } = parseMediaType([headers['content-type'] ?? '']);
  const bytes = Buffer.from(part.arrayBuffer);
  return [unescaped(name), { filename: filename && unescaped(filename), type, charset, bytes }];
}

function headersOf(part: MultipartPart): MultipartPart['headers'] {
  try {
    return part.headers;
  } catch {
    throw invalidBody("A part's name or file name is not valid UTF-8");
  }
}

/** Given a bad `filename*`, the parser would mangle the name, and quote its charset on the console. */
function checkEncodedName(disposition: string): void {
  const parameters = disposition.matchAll(
    /(?:^|;)\s*([^=;\s]+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"?|([^;]*))/g,
  );
  for (const [, name, quoted, value = quoted ?? ''] of parameters) {
    if (name !== 'filename*' || /^iso-8859-1'/i.test(value)) continue;
    if (!/^utf-8'/i.test(value) || percentDecode(value) === undefined) {
      throw invalidBody("A file's encoded name is not valid UTF-8");
    }
  }
}

/** How browsers write a quotation mark in a name. They leave any other `%` as it is. */
function unescaped(name: string): string {
  return name.replaceAll('%22', '"');
}
