import { addressKey, addressReader } from '../../binder/index.ts';
import { accessOf, fault, type HttpRequest, type Principal } from '../../http/index.ts';
import { labelOf } from '../authorizer-context/scheme-label.ts';
import { hashSecret } from '../secrets.ts';
import { authStateOf } from '../state.ts';
import type { RateLimitOptions } from './options.ts';

/**
 * Makes the function that names whom a request counts against. The name is a hash, so its size is
 * fixed, and a stored key does not show what a user's `by` gave.
 */
export function callerKeyReader(
  owner: string,
  { by, trustedProxies }: RateLimitOptions<Principal | undefined>,
): (request: HttpRequest) => Promise<string> {
  const addressOf = addressReader(owner, trustedProxies);

  async function partsOf(request: HttpRequest): Promise<string[]> {
    const [{ principal }, { scheme }] = [accessOf(request), authStateOf(request)];
    if (typeof by === 'function') {
      const key: unknown = await by(principal, { request });
      if (typeof key === 'string' && key !== '') return ['function', key];
      const given = key === '' ? 'an empty string' : `a value of type ${typeof key}`;
      throw fault(`${owner}: by must give a string that is not empty, and gave ${given}.`);
    }
    if (by === 'address' || !principal || !scheme)
      return ['address', addressKey(addressOf(request))];
    // A scheme's name would not do: two schemes named `jwt` may trust different issuers.
    const caller = [labelOf(scheme), principal.id];
    const { keyId }: Principal & { readonly keyId?: string } = principal;
    return by === 'apiKey' && keyId ? ['apiKey', ...caller, keyId] : ['principal', ...caller];
  }

  return async (request) => hashSecret(JSON.stringify(await partsOf(request)));
}
