const PLAIN = [...'0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ'];

let collator: Intl.Collator | undefined;

/** The throttle key of a username. It ignores case, accents and spaces, as account look-ups often do. */
export function accountKey(username: string): string {
  const upper = username.normalize('NFKD').toLowerCase().toUpperCase().normalize('NFKD');
  const visible = upper.replace(/[\p{C}\p{Z}]/gu, '');
  const plain = new Map([...new Set(visible.match(/[^!-~]/gu))].map((one) => [one, plainOf(one)]));
  return [...visible].map((one) => plain.get(one) ?? one).join('');
}

/** Folds a character by the Unicode collation that databases use: "ł" is "l", and an accent is "". */
function plainOf(character: string): string {
  collator ??= new Intl.Collator('en', { sensitivity: 'base' });
  const { compare } = collator;
  return ['', ...PLAIN, 'AE', 'OE'].find((plain) => compare(character, plain) === 0) ?? character;
}
