export { sessionStoreChecks } from './session-store-checks.ts';
