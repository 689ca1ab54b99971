export { sessionAttribute } from './attribute.ts';
export {
  isSession,
  type Login,
  type LoginIdentity,
  type LoginThrottle,
  loginOf,
  type Refreshing,
  type WithLogin,
} from './login.ts';
export { memorySessions } from './memory-sessions.ts';
export {
  familyIdOf,
  newFamily,
  type RefreshState,
  refreshStateFor,
  refreshTokenOf,
} from './refresh-token.ts';
export { type LiveSession, type NewSessionOptions, summaryOf } from './repository.ts';
export { type SessionScheme, session } from './session.ts';
export type { SessionRecord, SessionStore } from './store.ts';
