import {
  checkPassword,
  noteCaller,
  type Scheme,
  toGrant,
  type VerifyPasswordWithRequest,
} from '../auth/index.ts';
import { addressKey, addressReader } from '../binder/index.ts';
import { type HttpRequest, orUnavailable, Problem } from '../http/index.ts';
import type { LoginThrottle } from '../schemes/session/index.ts';
import { accountKey } from './attempt-key.ts';

export interface AttemptOptions {
  /** Returns the caller or `undefined`, as for `basic()`. `byPassword()` makes such a function. */
  readonly verify: VerifyPasswordWithRequest;
  /** The result of `dynamoThrottle()`. With `false`, passwords can be guessed without limit. */
  readonly throttle: LoginThrottle | false;
  /** The addresses or CIDR ranges of your own proxies, whose `X-Forwarded-For` is trusted. */
  readonly trustedProxies?: readonly string[];
}

/** Makes the throttled password check of a login, which returns the caller or throws a 401 or 429. */
export function passwordAttempt(owner: string, options: AttemptOptions, { challenge }: Scheme) {
  const { verify, throttle, trustedProxies } = options;
  if (typeof verify !== 'function') throw new TypeError(`${owner} needs a verify function.`);
  if (throttle !== false && typeof throttle?.take !== 'function') {
    throw new TypeError(`${owner} needs throttle: what dynamoThrottle() gives, or false for none.`);
  }
  const addressOf = addressReader(owner, trustedProxies);
  const wrong = (cause: string) =>
    new Problem(401, 'invalid_credentials', 'The name or the password is wrong.', {
      headers: { 'www-authenticate': challenge },
      cause,
    });

  return async (username: string, password: string, request: HttpRequest) => {
    const keys = {
      account: accountKey(username),
      spelling: username,
      address: addressKey(addressOf(request)),
    };
    const slot = throttle ? await orUnavailable(() => throttle.take(keys)) : undefined;
    if (slot && 'retryAfterSeconds' in slot) {
      throw new Problem(429, 'too_many_attempts', 'There have been too many failed logins.', {
        headers: { 'retry-after': String(slot.retryAfterSeconds) },
        cause: `too many failed logins for this ${slot.by}`,
      });
    }
    // An attempt that throws stays counted, or a `verify` that throws on wrong passwords has no limit.
    const { answer, account, isUnchanged } = await orUnavailable(() =>
      checkPassword(verify, username, password, request),
    );
    const caller = toGrant(owner, answer);
    noteCaller(request, 'refused' in caller ? account : caller.id);
    if ('refused' in caller) throw wrong(caller.refused);
    await slot?.release();
    return {
      caller,
      /** Throws a 401 if the account's password, roles or scopes have changed since `verify` ran. */
      async confirm() {
        if (isUnchanged && !(await orUnavailable(isUnchanged)))
          throw wrong('the account changed during the login');
      },
    };
  };
}
