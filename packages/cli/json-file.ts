import { decodeText } from '../http/index.ts';

/** Reads JSON as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function parseJsonFile(bytes: Uint8Array): unknown {
  if (bytes[0] === 0x1f && bytes[1] === 0x8b)
    throw new Error('the file is compressed. Unpack it first.');
  // JSON starts with an ASCII character, so a zero byte shows UTF-16 and its byte order.
  const guess = bytes[0] === 0 ? 'utf-16be' : bytes[1] === 0 ? 'utf-16le' : 'utf-8';
  const text = decodeText(bytes, guess);
  if (text === undefined || text.includes('\0')) {
    throw new Error('the file is not UTF-8 or UTF-16 text. Save it as UTF-8.');
  }
  if (text.trim() === '') throw new Error('the file is empty.');
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(`not valid JSON: ${explain(text, (error as Error).message)}.`);
  }
}

/** The parser's message may quote the file, and so a pasted credential; the quotation is dropped. */
function explain(text: string, message: string): string {
  const [, what, position] = /^(.*?)(?: in JSON)? at position (\d+)/.exec(message) ?? [];
  if (position === undefined) return message.replace(/, (\.\.\.)?".*$/s, '');
  const lines = text.slice(0, Number(position)).split(/\r\n?|\n/);
  return `${what} at line ${lines.length}, column ${(lines.at(-1)?.length ?? 0) + 1}`;
}
