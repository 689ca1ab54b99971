import {
  completeIdentity,
  type Grant,
  hashSecret,
  type Identity,
  mismatch,
  newSecret,
  type Scheme,
  type Verdict,
} from '../../auth/index.ts';
import type { Awaitable } from '../../http/index.ts';
import { isSession, type Login, loginOf, type NewSessionOptions } from '../session/index.ts';
import type { Outcome } from './tokens/required-claims.ts';

export interface SessionBindingOptions {
  /** What `session()` gives. A token then works only while the session that it names does. */
  readonly session?: Scheme;
  /** The claim that holds the session's id. Default `sid`. */
  readonly sessionClaim?: string;
}

export const SESSION_BINDING_OPTIONS = ['session', 'sessionClaim'];

/** Binds tokens to the sessions of another scheme. Gives `undefined` if the options name no session. */
export function sessionBinding(owner: string, { session, sessionClaim }: SessionBindingOptions) {
  if (session === undefined && sessionClaim === undefined) return undefined;
  const sessions = isSession(session) && loginOf(session)?.sessions;
  if (!session || !sessions) throw new TypeError(`${owner}: session must be what session() gives.`);
  const claim = sessionClaim ?? 'sid';
  const { kind, settings, store, cacheLimitSeconds } = session.description;
  return {
    claim,
    sessions,
    settings: [claim, session.name, kind, ...settings],
    description: { store, cacheLimitSeconds },

    /** Starts a session. Its own token is thrown away, so only a JWT can name the session. */
    async start(caller: Identity, terms: NewSessionOptions): Promise<string> {
      const sessionId = hashSecret(newSecret());
      await sessions.add(sessionId, { ...completeIdentity(owner, caller), data: '{}' }, terms);
      return sessionId;
    },

    /** Lets the ready-made routes list and end sessions. `read` verifies a token. */
    loginBy: (read: (token: string) => Awaitable<Outcome>): Login => ({
      sessions,
      async sessionIdOf(token, isAccepted) {
        // Behind an authorizer, the handler may have no way to the keys.
        const [, encoded = ''] = token.split('.');
        const outcome = isAccepted
          ? { payload: JSON.parse(Buffer.from(encoded, 'base64url').toString()) }
          : await read(token);
        const sessionId = 'payload' in outcome ? outcome.payload[claim] : undefined;
        return typeof sessionId === 'string' ? sessionId : undefined;
      },
    }),

    async check(grant: Grant, accept: (grant: Grant) => Awaitable<Verdict>): Promise<Verdict> {
      const sessionId = Object(grant.claims)[claim];
      if (typeof sessionId !== 'string')
        return mismatch(`the token has no ${claim}`, claim, sessionId, "a session's id");
      const found = await sessions.find(sessionId);
      if ('refused' in found) return found;
      if (found.record.id !== grant.id) return { refused: "the session is another caller's" };
      const verdict = await accept({
        ...grant,
        expiresAt: Math.min(found.endsAt, grant.expiresAt ?? Infinity),
      });
      if (!('refused' in verdict)) await found.use();
      return verdict;
    },
  };
}
