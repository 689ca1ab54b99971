import type { DeclaredProvider } from '../../../runtime/auth/index.ts';
import type { HttpRequest } from '../../../runtime/http/index.ts';
import { once } from '../../../runtime/settings/index.ts';
import { metadataOf } from './metadata.ts';
import { standInUrl, startProvider } from './server.ts';

/** The origins of a stand-in that another thread runs, and of the app. */
export interface LocalOrigins {
  readonly providerOrigin: string;
  readonly origin: string;
}

export function isOnThisMachine(url: string | URL): boolean {
  const hostname = URL.parse(String(url))?.hostname ?? '';
  return /^((.+\.)?localhost|127(\.\d+){3}|\[::1\])$/.test(hostname);
}

/** `invoke` and the testing kit start their stand-in at the first sign-in. */
const ownProvider = once(() => startProvider({ isAppUrl: isOnThisMachine }));

/**
 * Sends the sign-ins of one `oidcRoutes()` call to the stand-in, unless the issuer is on this
 * machine. The issuer is read at each request, so a test may set its variable at any time.
 */
export function replaceProvider(declared: DeclaredProvider, origins?: LocalOrigins): void {
  const { prefix } = declared;
  const checkOnce = once(() => warnOfWrongCallback(declared));
  declared.standIn(async (request) => {
    // The made-up issuers differ by prefix, so that two providers' users keep different ids.
    const issuer = await declared.issuer().catch(() => `https://issuer.invalid${prefix}`);
    if (isOnThisMachine(issuer)) return undefined;
    await checkOnce();
    const base = standInUrl(origins?.providerOrigin ?? (await ownProvider()), issuer);
    const origin = originOf(request) ?? origins?.origin ?? 'http://localhost';
    return {
      metadata: metadataOf(issuer, base),
      clientId: 'local-client',
      redirectUri: `${origin}${prefix}/callback`,
      postLogoutRedirectUri: origin + (await pathAfterLogout(declared)),
    };
  });
}

/** The stand-in replaces `redirectUri`, so a wrong path would otherwise show only once deployed. */
async function warnOfWrongCallback({ prefix, redirectUri }: DeclaredProvider): Promise<void> {
  const path = URL.parse(await redirectUri().catch(() => ''))?.pathname;
  if (path === undefined || path.endsWith(`${prefix}/callback`)) return;
  console.warn(
    `The path of redirectUri is ${path}, but the callback route is ${prefix}/callback. Unless a proxy rewrites the path, a deployed sign-in will fail.`,
  );
}

/** A flow's cookie belongs to one host name, so the callback must be on the host of the login. */
function originOf({ headers }: HttpRequest): string | undefined {
  const url = URL.parse(`http://${headers.all('host')[0] ?? ''}`);
  return url && isOnThisMachine(url) ? url.origin : undefined;
}

/** The path of `postLogoutRedirectUri` below the deployed API's root, or else the root. */
async function pathAfterLogout(declared: DeclaredProvider): Promise<string> {
  const [callback = '', target = ''] = await Promise.all([
    declared.redirectUri(),
    declared.postLogoutRedirectUri?.(),
  ]).catch(() => []);
  const root = callback.slice(0, -`${declared.prefix}/callback`.length);
  return root && target.startsWith(`${root}/`) ? target.slice(root.length) : '/';
}
