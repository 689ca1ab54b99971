// Compiled by test/types.test.ts. Each @ts-expect-error marks a program that must not compile.
import { memorySessions, session } from 'gatebind';
import { type HmacJwtScheme, hmacJwt } from 'gatebind/jwt';
import { refreshRoute } from 'gatebind/login';

const sessions = session({ store: memorySessions() });
const options = { secret: () => '', issuer: 'shop', audience: 'shop', session: sessions };
const scheme = hmacJwt({ ...options, refresh: true });

export const asAnyOther: HmacJwtScheme = scheme;
export const present: Promise<{ refreshToken: string }> = scheme.issue({ id: 'ann' });
// @ts-expect-error: only a scheme with refresh gives a refresh token.
export const absent: Promise<{ refreshToken: string }> = hmacJwt(options).issue({ id: 'ann' });

refreshRoute('POST /token', { scheme, verify: (caller) => ({ ...caller, roles: ['a'] }) });
// @ts-expect-error: verify gives a caller, not a flag.
refreshRoute('POST /token', { scheme, verify: () => true });
// @ts-expect-error: the method is POST.
refreshRoute('GET /token', { scheme });
