import type { IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { serveOnLoopback } from '../embedded-dynamodb.ts';
import { messageOf } from '../usage-error.ts';
import { createProvider, type ProviderOptions } from './provider.ts';

/** Starts a stand-in for any number of issuers, and gives its origin. It needs no stopping. */
export async function startProvider(options: ProviderOptions): Promise<string> {
  const provider = await createProvider(options);

  async function answer(incoming: IncomingMessage): Promise<Response> {
    const { method, url, headers } = incoming;
    // Guards against DNS rebinding, where another site's host name resolves to this address.
    if (`http://${headers.host}` !== origin)
      return new Response(`Open this page at ${origin}.`, { status: 403 });
    const { pathname, searchParams: query } = new URL(origin + url);
    const [, name = '', ...path] = pathname.split('/');
    const issuer = String(Buffer.from(name, 'base64url'));
    if (!URL.canParse(issuer))
      return new Response("Start at the app's login route.", { status: 404 });
    return provider({
      issuer,
      base: standInUrl(origin, issuer),
      endpoint: `${method} /${path.join('/')}`,
      query,
      form: new URLSearchParams(await text(incoming)),
      authorization: headers.authorization ?? '',
    });
  }

  const origin = await serveOnLoopback(async (incoming, outgoing) => {
    const response = await answer(incoming).catch(
      (error: unknown) => new Response(messageOf(error), { status: 500 }),
    );
    const body = await response.text();
    outgoing.writeHead(response.status, Object.fromEntries(response.headers)).end(body);
  });
  return origin;
}

/** Where the stand-in serves an issuer. The path holds the issuer, so nothing has to be registered. */
export function standInUrl(origin: string, issuer: string): string {
  return `${origin}/${Buffer.from(issuer).toString('base64url')}`;
}
