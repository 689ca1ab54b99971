import type { Awaitable, Exchange, HttpRequest } from '../http/index.ts';
import type { Answer } from './build-scheme.ts';

/** Gives the caller whose password this is, or `undefined`. An error that it throws is a 503. */
export type VerifyPassword = (username: string, password: string) => Awaitable<Answer>;

/**
 * Asks `verify`, unless the pair is one that a directory might mistake. LDAP takes an empty
 * password for an anonymous bind, which succeeds; and C libraries end a string at a NUL.
 */
export function judgePassword(
  verify: VerifyPassword,
  username: string,
  password: string,
  request: HttpRequest,
): Awaitable<Answer> {
  (request as Exchange).credentials.push(password);
  if (username === '' || password === '') return { refused: 'the name or the password is empty' };
  if (/\p{Cc}/u.test(username) || password.includes('\0')) {
    return { refused: 'the name or the password holds a control character' };
  }
  return verify(username, password);
}
