import type { DeclaredProvider } from '../../../runtime/auth/index.ts';
import { isOnThisMachine, messageOf } from '../../local/index.ts';

/** A line for each `oidcRoutes()` call, with the URL at which its sign-in starts. */
export function signInLinksOf(
  providers: readonly DeclaredProvider[],
  origin: string,
): Promise<string[]> {
  return Promise.all(providers.map((provider) => linkTo(provider, origin)));
}

async function linkTo(provider: DeclaredProvider, origin: string): Promise<string> {
  const path = `${provider.prefix}/login`;
  const standIn = `Sign in at ${origin}${path} with a local stand-in`;
  try {
    const issuer = await provider.issuer();
    if (!isOnThisMachine(issuer)) return `${standIn} for ${issuer}`;
    // The flow's cookie must be set on the host that the provider returns the browser to.
    const callback = await provider.redirectUri().catch(() => origin);
    return `Sign in at ${new URL(path, isOnThisMachine(callback) ? callback : origin)} with ${issuer}`;
  } catch (error) {
    return `${standIn}. Its issuer is made up, as the app's could not be read: ${messageOf(error)}`;
  }
}
