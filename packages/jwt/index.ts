export { bearerJwt } from './bearer-jwt.ts';
export { cognitoJwt } from './cognito-jwt.ts';
