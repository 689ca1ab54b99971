export { type ApiKeyRecord, type ApiKeyStore, apiKey } from './api-key.ts';
export { authenticate } from './authenticate.ts';
export { type ClaimsOf, principalMaker } from './claims.ts';
export { challengeFor, headerSource } from './credential.ts';
export { DECLARATIONS, type Declaration, declare, type LocalCaller } from './declarations.ts';
export {
  allOf,
  anyOf,
  authorize,
  checkPolicies,
  hasRole,
  hasScope,
  type Policy,
} from './policy.ts';
export { type CallerResolver, principal, readsPrincipal } from './principal.ts';
export {
  checkSchemes,
  completeIdentity,
  isStringList,
  type PrincipalOf,
  type Scheme,
} from './scheme.ts';
export { hashSecret, newSecret, sameHash } from './secrets.ts';
export { type SessionScheme, session } from './session.ts';
export type { SessionRecord, SessionStore } from './session-store.ts';
export { checkedSetting, once, readSetting, type Setting } from './setting.ts';
