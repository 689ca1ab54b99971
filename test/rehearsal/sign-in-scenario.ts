import { expect } from 'vitest';

const cookieOf = ({ headers }) => headers.getSetCookie()[0].split(';')[0];

/** Signs in through the example's managed login. `gets` makes a call, and checks its status. */
export async function driveSignIn({ gateway, managedLogin }, gets, refused) {
  const stage = gateway.kind === 'rest' ? '/prod' : '';
  async function signIn(status, method, groups) {
    const login = await gets(302, `${method} /auth/login`);
    const { pathname, search } = await managedLogin(login.headers.get('location'), groups);
    expect(pathname).toBe(`${stage}/auth/callback`);
    return gets(status, `${method} /auth/callback${search}`, { cookie: cookieOf(login) });
  }
  await signIn(403, 'GET', ['billing']);
  for (const method of ['GET', 'HEAD']) {
    const signedIn = await signIn(303, method, ['viewer', 'org:acme']);
    expect(signedIn.headers.get('location')).toBe(`${stage}/me`);
    await gets(200, `${method} /me`, { cookie: cookieOf(signedIn) });
  }
  await refused(401, 'unauthorized', 'GET /me', { cookie: 'sid=junk' });
  await gets(gateway.kind === 'rest' ? 401 : 403, 'HEAD /me', { cookie: 'sid=junk' });
}
