export const XSI = 'http://www.w3.org/2001/XMLSchema-instance';

/** With no colon, which would need a namespace. */
export function isXmlName(name: unknown): boolean {
  return (
    typeof name === 'string' && /^[\p{L}_][\p{L}\p{Nd}_.-]*$/u.test(name) && !/[ªµº]/.test(name)
  );
}

/** Fields are elements, and a field's list repeats its name. Any other list holds `item` elements. */
export function writeXml(root: string, data: unknown): string {
  return `<?xml version="1.0" encoding="UTF-8"?>${element(root, data)}`;
}

function element(name: string, value: unknown): string {
  if (!isXmlName(name))
    throw new TypeError('xml() cannot write a key that is not an element name.');
  if (value === null) return `<${name} xmlns:xsi="${XSI}" xsi:nil="true"/>`;
  return `<${name}>${content(value)}</${name}>`;
}

function content(value: unknown): string {
  if (Array.isArray(value)) return value.map((item) => element('item', item)).join('');
  if (typeof value !== 'object') return escaped(String(value));
  return Object.entries(Object(value))
    .flatMap(([name, field]) =>
      isRepeated(field) ? field.map((item) => element(name, item)) : element(name, field),
    )
    .join('');
}

/** A lone item that is blank or itself a list would be read back as the list, so it is wrapped. */
function isRepeated(field: unknown): field is unknown[] {
  if (!Array.isArray(field)) return false;
  if (field.length !== 1) return field.length > 1;
  const [only] = field;
  if (typeof only !== 'object') return String(only).trim() !== '';
  return only !== null && !Array.isArray(only) && Object.keys(only).length > 0;
}

function escaped(text: string): string {
  if (/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u.test(text)) {
    throw new TypeError('xml() cannot write a control character or a lone surrogate.');
  }
  // A parser would turn a bare carriage return into a line feed.
  return text.replace(/[&<>\r]/g, (char) => `&#${char.charCodeAt(0)};`);
}
