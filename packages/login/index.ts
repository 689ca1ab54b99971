export type { LoginThrottle } from '../auth/index.ts';
export { loginRoute } from './login-route.ts';
export { logoutRoute } from './logout-route.ts';
export { byPassword, hashPassword, verifyPassword } from './password.ts';
export { sessionRoutes } from './session-routes.ts';
