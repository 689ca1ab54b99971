import '../require-shim.ts';

export { type DynamoApiKeys, dynamoApiKeys } from './api-keys.ts';
export { type DynamoEntity, dynamoEntity } from './entity-loader.ts';
export { type DynamoRateLimit, dynamoRateLimit } from './rate-limit.ts';
export { type DynamoSessions, dynamoSessions } from './sessions.ts';
export { type DynamoThrottle, dynamoThrottle } from './throttle.ts';
