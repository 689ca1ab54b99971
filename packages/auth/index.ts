export { type ApiKeyRecord, type ApiKeyStore, apiKey } from './api-key.ts';
export { authenticate, authenticateLabelled } from './authenticate.ts';
export { type ClaimsOf, principalMaker } from './claims.ts';
export { config } from './config.ts';
export { challengeFor, headerSource } from './credential.ts';
export { currentUser, type UserResolver } from './current-user.ts';
export {
  DECLARATIONS,
  type Declaration,
  declare,
  LOCAL_KID,
  type LocalCaller,
  type Reference,
  type TableUse,
} from './declarations.ts';
export { type Finding, handOver, TRUSTED_APIS } from './handover.ts';
export { challengeOf, type Identify, identifier, isAnonymous, type Verify } from './identify.ts';
export {
  allOf,
  anyOf,
  authorize,
  checkPolicies,
  enforce,
  hasRole,
  hasScope,
  type Policy,
} from './policy.ts';
export { type CallerResolver, forAnonymousToo, principal } from './principal.ts';
export { env, referenceOf, withReference } from './reference.ts';
export {
  type Callers,
  checkSchemes,
  completeIdentity,
  isStringList,
  type PrincipalOf,
  type Scheme,
  schemesIn,
  type Verdict,
} from './scheme.ts';
export { digestOf, type LabelOf, labelOf, labelsAmong } from './scheme-label.ts';
export { hashSecret, newSecret, sameHash } from './secrets.ts';
export { type SessionScheme, session } from './session.ts';
export { sessionAttribute } from './session-attribute.ts';
export type { SessionRecord, SessionStore } from './session-store.ts';
export { checkedSetting, once, readSetting, type Setting } from './setting.ts';
