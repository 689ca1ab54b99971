export { type AuditEvent, auditTo } from './audit.ts';
export { authenticate, authenticateLabelled } from './authenticate.ts';
export { TRUSTED_APIS, type Verification, writeContext } from './authorizer-context/context.ts';
export { digestOf, type LabelOf, labelOf, labelsAmong } from './authorizer-context/scheme-label.ts';
export {
  COOKIE_OPTIONS,
  type CookieOptions,
  cookiePolicy,
  cookiePolicyOf,
  loginRedirect,
  resumer,
  type WithCookie,
} from './browser/cookie-policy.ts';
export { isSafeMethod, refuseCrossOrigin, refuseCrossSiteForm } from './browser/csrf.ts';
export { csrfToken } from './browser/csrf-token.ts';
export { checkPage, isNavigation, sameSiteTarget, withQuery } from './browser/navigation.ts';
export { type Answer, buildScheme, type Caller, toGrant } from './build-scheme.ts';
export { challengeOf } from './challenge.ts';
export { mismatch, oneOf, printable, quoted, relativeToNow } from './claims/claim-mismatch.ts';
export {
  type ClaimReader,
  type Claims,
  claimAt,
  claimName,
  readClaim,
  readerFailed,
  readGrants,
  scopeClaimOf,
  stringsIn,
} from './claims/claim-reader.ts';
export { type ClaimsOf, principalMaker } from './claims/claims.ts';
export {
  type KeyBoundOption,
  mediaTypeOf,
  refuseKeyBound,
  refuseOtherPurpose,
} from './claims/token-kind.ts';
export { clientAuthorization } from './client-authorization.ts';
export {
  challengeFor,
  headerSource,
  NO_CREDENTIAL,
  PLACE_OPTIONS,
  type Place,
  presented,
  sourceFrom,
  withoutPrefix,
} from './credential.ts';
export { PLACE, placeOf, type Store } from './description.ts';
export {
  type Authenticator,
  authenticatorOf,
  identify,
  lacksCredential,
  type Verify,
} from './identify.ts';
export {
  type Declaration,
  type DeclaredScheme,
  LOCAL_KID,
  type LocalCaller,
} from './local-credentials.ts';
export type { DeclaredProvider, ProviderClient, ProviderMetadata } from './local-provider.ts';
export {
  checkPassword,
  PASSWORD_DETAILS,
  type VerifyPassword,
  type VerifyPasswordWithRequest,
} from './password-check.ts';
export { claimEquals } from './policies/claim-equals.ts';
export {
  allOf,
  allowsWithoutThrowing,
  anyOf,
  authorize,
  checkPolicies,
  enforce,
  hasRole,
  hasScope,
  isAnonymous,
  type Policy,
} from './policies/policy.ts';
export { policy } from './policies/predicate.ts';
export { type RoleHierarchy, roleHierarchy } from './policies/role-hierarchy.ts';
export { type ProtectedResource, resourceOf, type WithResource } from './protected-resource.ts';
export { buildRateLimit } from './rate-limit/build-rate-limit.ts';
export type { RateLimit, Tally } from './rate-limit/contract.ts';
export {
  type CallerKind,
  RATE_LIMIT_OPTIONS,
  type RateLimitOptions,
} from './rate-limit/options.ts';
export { currentUser, type UserResolver } from './resolvers/current-user.ts';
export {
  anonymousRefusal,
  type CallerResolver,
  principal,
  withOptionalPrincipal,
} from './resolvers/principal.ts';
export {
  type Callers,
  type CredentialSource,
  checkSchemes,
  completeIdentity,
  type Grant,
  type Identity,
  type PrincipalOf,
  type Scheme,
  schemesIn,
  type Verdict,
} from './scheme.ts';
export { hashSecret, newSecret, sameHash } from './secrets.ts';
export { type AuthDecision, authStateOf, noteCaller } from './state.ts';
