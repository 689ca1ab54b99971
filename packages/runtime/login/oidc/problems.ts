// The refusals of a sign-in. Each `cause` goes to the log and the audit event, never to the browser.
import { quoted } from '../../auth/index.ts';
import { type HttpRequest, Problem, redact, unavailable } from '../../http/index.ts';

export function noFlow(cause: string): Problem {
  const detail = 'This sign-in has expired, or began in another browser. Sign in again.';
  return new Problem(400, 'sign_in_expired', detail, { cause });
}

export function invalidSignIn(cause: string): Problem {
  const detail = "The provider's answer does not fit this sign-in. Sign in again.";
  return new Problem(400, 'invalid_sign_in', detail, { cause });
}

export function refusedByVerify(cause: string): Problem {
  return new Problem(403, 'sign_in_refused', 'This account may not sign in here.', { cause });
}

/** The problem for an `error` that the provider sent to the callback. */
export function refusedByProvider(error: string, words: string): Problem {
  const cause = `the provider answered ${words}`;
  if (error === 'server_error' || error === 'temporarily_unavailable') return unavailable(cause);
  const named = /^[a-z_]{1,40}$/.test(error) ? ` (${error})` : '';
  const detail = `The provider did not sign you in${named}.`;
  return new Problem(403, 'provider_refused', detail, { cause });
}

/** A provider's error, made fit for a log. A description may repeat the code or the secret. */
export function errorWords(error: unknown, description: unknown, request: HttpRequest): string {
  const texts = [error, description].filter((text) => typeof text === 'string');
  return texts.map((text) => quoted(redact(text, request))).join(': ');
}
