/** Look-ups often ignore case, accents and spaces, so no such spelling gets attempts of its own. */
export function accountKey(username: string): string {
  const folded = username.normalize('NFKD').toLowerCase().toUpperCase().normalize('NFKD');
  return folded.replace(/[\p{M}\p{C}\p{Z}]/gu, '');
}

/** One IPv6 subscriber has a whole /64. Requests that name no address share one count. */
export function addressKey(address: string | undefined): string {
  if (!address?.includes(':')) return address ?? 'unknown';
  const canonical = new URL(`http://[${address.replace(/%.*/, '')}]`).hostname.slice(1, -1);
  const [head = [], tail = []] = canonical.split('::').map((half) => (half ? half.split(':') : []));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  if (!groups.join(':').startsWith('0:0:0:0:0:ffff:')) return groups.slice(0, 4).join(':');
  const mapped = groups.slice(6).map((group) => group.padStart(4, '0'));
  return Buffer.from(mapped.join(''), 'hex').join('.');
}
