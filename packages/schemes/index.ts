export { basic } from './basic.ts';
export { gatewayIam } from './gateway-iam.ts';
export { gatewayJwt } from './gateway-jwt.ts';
export { introspection } from './introspection.ts';
export { fixedPrincipal, proxyHeader } from './network-identity.ts';
export { webhookSignature } from './webhook.ts';
