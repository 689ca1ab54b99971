/**
 * The key by which an address is counted. IPv6 addresses are counted by /64, since one subscriber
 * has that whole range. All requests with no known address share one key.
 */
export function addressKey(address: string | undefined): string {
  if (!address?.includes(':')) return address ?? 'unknown';
  const canonical = new URL(`http://[${address.replace(/%.*/, '')}]`).hostname.slice(1, -1);
  const [head = [], tail = []] = canonical.split('::').map((half) => (half ? half.split(':') : []));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  if (!groups.join(':').startsWith('0:0:0:0:0:ffff:')) return groups.slice(0, 4).join(':');
  const mapped = groups.slice(6).map((group) => group.padStart(4, '0'));
  return Buffer.from(mapped.join(''), 'hex').join('.');
}
