export { byPassword } from './by-password.ts';
export { loginRoute } from './login-route.ts';
export { logoutRoute } from './logout-route.ts';
export { oidcRoutes } from './oidc/oidc-routes.ts';
export { hashPassword, verifyPassword } from './password.ts';
export { refreshRoute } from './refresh-route.ts';
export { sessionRoutes } from './session-routes.ts';
