import { equal, ok } from 'node:assert';
import { isIP } from 'node:net';
import { clientIp, route } from '../../../packages/runtime/api/index.ts';
import { addressKey } from '../../../packages/runtime/binder/arguments/address-key.ts';
import { accountKey } from '../../../packages/runtime/login/attempt-key.ts';
import { expectKept, keep, serve } from '../serve.ts';
import { type Target, trimmed, words } from '../target.ts';

const behind = (trustedProxies: string[]) =>
  serve(
    route('POST /', {
      auth: 'public',
      args: { ip: clientIp({ trustedProxies }) },
      handler: ({ ip }) => keep(ip),
    }),
  );
const send = behind(['10.0.0.0/8', 'fd00::/8']);

/** All 128 bits, with IPv4 mapped into IPv6. */
function bitsOf(address: string): bigint {
  const [bare = ''] = (isIP(address) === 4 ? `::ffff:${address}` : address).split('%');
  const inHex = bare.replace(/\d+\.[\d.]+$/, (dotted) =>
    Buffer.from(dotted.split('.').map(Number)).toString('hex').replace(/..../, '$&:'),
  );
  const [head = [], tail = []] = inHex.split('::').map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill(''), ...tail];
  return BigInt(`0x${groups.map((group) => group.padStart(4, '0')).join('')}`);
}

function isWithin(address: string, network: string, length: number): boolean {
  const spare = BigInt((isIP(network) === 4 ? 32 : 128) - length);
  return bitsOf(address) >> spare === bitsOf(network) >> spare;
}

function addressIn(hop: string): string | undefined {
  const portless = hop.replace(/:\d+$/, '');
  if (/^\[.*\]$/s.test(portless)) return [portless.slice(1, -1)].find(isIP);
  return isIP(portless) === 4 ? portless : [hop].find(isIP);
}

function clientOf(forwarded: string): string {
  let client = '10.0.0.1';
  for (const hop of forwarded.split(',').reverse()) {
    const isProxy = isWithin(client, '10.0.0.0', 8) || isWithin(client, 'fd00::', 8);
    const peer = isProxy && addressIn(trimmed(hop));
    if (!peer) break;
    client = peer;
  }
  return client;
}

const pieces = words(', : :: . 0 00 255 256 ffff [ ] :80 %eth0 / /0 /32 /128 ,10.0.0.2 ::ffff:');

export const ADDRESS_TARGETS: readonly Target[] = [
  {
    name: 'forwarded-for',
    seeds: [
      '192.0.2.1, 198.51.100.7:443, 10.1.2.3',
      '2001:db8::1,[fd00::2]:80',
      '192.0.2.1,::ffff:10.0.0.9,fd00::1%a',
    ],
    words: pieces,
    async run(input) {
      const expected = clientOf(input);
      expectKept(await send({ headers: { 'x-forwarded-for': input } }), expected);
      const headers = { 'x-forwarded-for': `${input}, 10.0.0.1` };
      expectKept(await send({ source: 'alb', headers }), expected);
      return expected !== '10.0.0.1';
    },
  },
  {
    name: 'cidr',
    seeds: words('10.0.0.0/8 10.0.0.1 10.0.0.2/31 ::ffff:10.0.0.0/120 2001:db8::/32'),
    words: pieces,
    async run(input) {
      const [network = '', given, ...more] = input.split('/');
      const most = isIP(network) === 4 ? 32 : 128;
      const length = given === undefined ? most : /^\d+$/.test(given) ? Number(given) : 0;
      const isRange = isIP(network) > 0 && more.length === 0 && length > 0 && length <= most;
      let sendBehind: typeof send;
      try {
        sendBehind = behind([input]);
      } catch (error) {
        ok(!isRange && error instanceof TypeError, String(error));
        return false;
      }
      ok(isRange, 'It is no range.');
      const outcome = await sendBehind({ headers: { 'x-forwarded-for': '192.0.2.1' } });
      return expectKept(outcome, isWithin('10.0.0.1', network, length) ? '192.0.2.1' : '10.0.0.1');
    },
  },
  {
    name: 'throttle-address',
    seeds: words('192.0.2.1 2001:db8:0:1:2:3:4:5 ::ffff:192.0.2.1 fe80::1%eth0 1::'),
    words: pieces,
    run(address) {
      if (!isIP(address)) return false;
      const key = addressKey(address);
      const isMapped = isWithin(address, '::ffff:0:0', 96);
      ok(isMapped ? isWithin(address, key, 32) : isWithin(address, `${key}::`, 64), key);
      return true;
    },
  },
  {
    name: 'throttle-account',
    seeds: ['Ada@Example.com', 'Łukasz Müller', 'ﬁß'],
    words: words('\u0301 \u200b ß İ ı Æ ａ ﷺ'),
    // A login takes no longer name.
    longest: 1024,
    run(name) {
      const key = accountKey(name);
      for (const spelling of [
        name.toUpperCase(),
        name.toLowerCase(),
        name.normalize('NFD'),
        ` ${name} `,
      ]) {
        equal(accountKey(spelling), key);
      }
      return key !== '';
    },
  },
];
