import { BlockList, isIP } from 'node:net';
import { checkOptions, fault, type HttpRequest, isPayloadV2 } from '../http/index.ts';
import { type Resolver, resolver } from './resolver.ts';

interface ClientIpOptions {
  /** The addresses or CIDR ranges of your own proxies, whose word on `X-Forwarded-For` is taken. */
  readonly trustedProxies?: readonly string[];
}

/**
 * The address that connected to AWS, which no header can change.
 *
 * @example
 * args: { ip: clientIp(), behindProxy: clientIp({ trustedProxies: ['10.0.0.0/8'] }) }
 */
export function clientIp(options: ClientIpOptions = {}): Resolver<string, never> {
  checkOptions('clientIp()', options, ['trustedProxies']);
  const trusted = rangesOf(options.trustedProxies ?? []);
  return resolver(({ request }) => {
    const hops = hopsOf(request);
    let address = addressIn(hops.pop());
    if (address === undefined) {
      const where = request.source === 'alb' ? 'X-Forwarded-For' : 'sourceIp';
      throw fault(`clientIp(): the event has no address in ${where}.`);
    }
    // Each proxy adds its own peer at the end. All before the first stranger is that stranger's word.
    while (trusted.check(address, familyOf(address))) {
      const peer = addressIn(hops.pop());
      if (peer === undefined) break;
      address = peer;
    }
    return address;
  });
}

/** From the furthest to the nearest. An ALB names the nearest only by adding it to the header. */
function hopsOf({ source, event: { requestContext }, headers }: HttpRequest): string[] {
  const forwarded = headers.all('x-forwarded-for');
  const { sourceIp = '' } =
    (isPayloadV2(source) ? requestContext?.http : requestContext?.identity) ?? {};
  return (source === 'alb' ? forwarded : [...forwarded, sourceIp]).join().split(',');
}

/** An ALB may add the port, and then puts an IPv6 address in brackets. */
function addressIn(hop = ''): string | undefined {
  const text = hop.trim();
  const [, bracketed, dotted] = /^(?:\[(.+)\]|([\d.]+))(?::\d+)?$/.exec(text) ?? [];
  const address = bracketed ?? dotted ?? text;
  return isIP(address) ? address : undefined;
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 6 ? 'ipv6' : 'ipv4';
}

function rangesOf(ranges: readonly string[]): BlockList {
  if (!Array.isArray(ranges)) throw new TypeError('clientIp(): trustedProxies must be a list.');
  const list = new BlockList();
  for (const range of ranges) {
    const [, address = '', given] = /^([^/]+)(?:\/(\d+))?$/.exec(range) ?? [];
    const most = isIP(address) === 6 ? 128 : 32;
    const bits = Number(given ?? most);
    // A range of everything would take any client's word.
    if (!isIP(address) || bits < 1 || bits > most) {
      throw new TypeError(`clientIp(): "${range}" is not a proxy's address or CIDR range.`);
    }
    list.addSubnet(address, bits, familyOf(address));
  }
  return list;
}
