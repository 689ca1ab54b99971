import type { input } from 'zod/v4/core';
import type { Schema } from '../binder/index.ts';
import { checkOptions, type HttpRequest, type Principal, toJson } from '../http/index.ts';
import { type ClaimsOf, principalMaker } from './claims.ts';
import { challengeFor } from './credential.ts';
import { refuseCrossSite } from './csrf.ts';
import { declare } from './declarations.ts';
import { completeIdentity, type Grant, type Identity, type Scheme } from './scheme.ts';
import { hashSecret, newSecret } from './secrets.ts';
import { type SessionOptions, sessionSettings } from './session-options.ts';

type DataOf<S> = S extends Schema ? input<S> : Principal['claims'];
type NewSession<Data> = Identity &
  (Record<string, never> extends Data ? { readonly data?: Data } : { readonly data: Data });

export interface SessionScheme<
  Data extends Schema | undefined = undefined,
  Name extends string = 'session',
> extends Scheme<Principal<ClaimsOf<Data>, Name>> {
  /** Starts a session. `cookies` is for `reply()`; it is empty where the token goes in a header. */
  create(
    caller: NewSession<DataOf<Data>>,
  ): Promise<{ token: string; expiresAt: Date; cookies: string[] }>;
  /** Replaces a session's data, from the next request. Gives `false` if the session is gone. */
  update(token: string, data: DataOf<Data>): Promise<boolean>;
  /** Ends a session. `cookies` makes the browser forget it. */
  revoke(token: string): Promise<{ cookies: string[] }>;
  /** Ends every session that `id` has in the store. */
  revokeAll(id: string): Promise<void>;
}

/**
 * Authenticates by a random token, in a cookie or a header, that names a stored session.
 *
 * @example
 * const browser = session({ store: dynamoSessions(), cookie: 'sid' });
 * const { cookies } = await browser.create({ id: user.id, roles: user.roles });
 */
export function session<
  Data extends Schema | undefined = undefined,
  Name extends string = 'session',
>(options: SessionOptions<Data, Name>): SessionScheme<NoInfer<Data>, NoInfer<Name>>;
export function session(options: SessionOptions): SessionScheme<Schema, string> {
  const settings = sessionSettings(options);
  const { store, name, source, idleSeconds, absoluteSeconds, refreshSeconds, sameSite } = settings;
  const toPrincipal = principalMaker('session()', name, options.data);

  function setCookie(value: string, seconds: number): string[] {
    if (source.in !== 'cookie') return [];
    const attributes = `Path=/; Max-Age=${Math.ceil(seconds)}; HttpOnly; Secure; SameSite=${sameSite}`;
    return [`${source.name}=${value}; ${attributes}`];
  }

  /** Checked as it will be read back, so that no session is stored only to be refused. */
  async function storable(owner: string, given: unknown): Promise<string> {
    const data = toJson(given);
    const verdict = await toPrincipal({ id: '', roles: [], scopes: [], claims: JSON.parse(data) });
    if ('refused' in verdict) throw new TypeError(`${owner}: ${verdict.refused}`);
    return data;
  }

  async function create(caller: NewSession<unknown>) {
    checkOptions('session.create()', caller, ['id', 'roles', 'scopes', 'data']);
    const identity = completeIdentity('session.create()', caller);
    const data = await storable('session.create()', caller.data ?? {});
    const token = newSecret();
    const now = Date.now();
    const expiresAt = now + absoluteSeconds * 1000;
    await store.put(hashSecret(token), {
      ...identity,
      scheme: name,
      data,
      createdAt: now,
      lastUsedAt: now,
      expiresAt,
    });
    return { token, expiresAt: new Date(expiresAt), cookies: setCookie(token, absoluteSeconds) };
  }

  async function resume(grant: Grant, request: HttpRequest) {
    const verdict = await toPrincipal(grant);
    if (!('refused' in verdict) && source.in === 'cookie') {
      refuseCrossSite(request, settings.trustedOrigins);
    }
    return verdict;
  }

  async function verify(token: string, request: HttpRequest) {
    const hash = hashSecret(token);
    const record = await store.get(hash);
    if (record?.scheme !== name) return { refused: 'unknown or revoked session' };
    const now = Date.now();
    const idle = (now - record.lastUsedAt) / 1000;
    // A shortened `absoluteSeconds` applies to the sessions that exist, too.
    const end = Math.min(record.expiresAt, record.createdAt + absoluteSeconds * 1000);
    if (!(now < end)) return { refused: 'the session has expired' };
    if (!(idle < idleSeconds)) return { refused: 'the session was idle for too long' };
    const isDue = idle >= refreshSeconds;
    const expiresAt = Math.min(end, (isDue ? now : record.lastUsedAt) + idleSeconds * 1000);
    const verdict = await resume(
      { ...record, claims: JSON.parse(record.data), expiresAt },
      request,
    );
    if (isDue && !('refused' in verdict)) await store.touch(hash, now);
    return verdict;
  }

  const scheme: SessionScheme<Schema, string> = {
    name,
    source,
    challenge: challengeFor('Session', source),
    settings: ['session', idleSeconds, absoluteSeconds],
    realm: ['session'],
    store,
    claims: options.data,
    // A request that is answered from a gateway's cache does not count as use.
    cacheLimitSeconds: idleSeconds - refreshSeconds,
    verify,
    resume,
    create,
    async update(token, given) {
      if (!store.setData)
        throw new TypeError('session.update(): this store cannot change a session.');
      return store.setData(
        hashSecret(token),
        name,
        await storable('session.update()', given ?? {}),
      );
    },
    async revoke(token) {
      await store.delete(hashSecret(token));
      return { cookies: setCookie('', 0) };
    },
    revokeAll: async (id) => store.deleteAll(completeIdentity('session.revokeAll()', { id }).id),
  };
  declare({
    kind: 'secret',
    scheme,
    mint: async ({ claims, ...identity }) => (await create({ ...identity, data: claims })).token,
  });
  return scheme;
}
