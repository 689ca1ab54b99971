import { Fn, Stack } from 'aws-cdk-lib';
import {
  CfnManagedLoginBranding,
  ManagedLoginVersion,
  OAuthScope,
  type UserPool,
} from 'aws-cdk-lib/aws-cognito';
import { Construct } from 'constructs';
import type { GatebindApi } from 'gatebind/cdk';

interface ManagedLoginProps {
  readonly pool: UserPool;
  readonly redirectUri: string;
  readonly homePage: string;
}

/** Cognito's sign-in pages for a user pool, and the app client that `oidcRoutes` signs in with. */
export class ManagedLogin extends Construct {
  /** The variables that `sign-in-routes.ts` reads. */
  readonly environment: Readonly<Record<string, string>>;

  constructor(scope: Construct, id: string, { pool, redirectUri, homePage }: ManagedLoginProps) {
    super(scope, id);
    // The prefix must be unique in the region, so it ends with the UUID in the stack's id.
    const domainPrefix = `invoices-${Fn.select(2, Fn.split('/', Stack.of(this).stackId))}`;
    pool.addDomain('Domain', {
      cognitoDomain: { domainPrefix },
      managedLoginVersion: ManagedLoginVersion.NEWER_MANAGED_LOGIN,
    });
    const { userPoolClientId: clientId } = pool.addClient('LoginClient', {
      authFlows: { userSrp: true },
      oAuth: {
        flows: { authorizationCodeGrant: true },
        scopes: [OAuthScope.OPENID],
        callbackUrls: [redirectUri],
      },
      preventUserExistenceErrors: true,
    });
    // Managed login shows no page for a client that has no style.
    new CfnManagedLoginBranding(this, 'Style', {
      userPoolId: pool.userPoolId,
      clientId,
      useCognitoProvidedValues: true,
    });
    this.environment = {
      LOGIN_ISSUER: pool.userPoolProviderUrl,
      LOGIN_CLIENT_ID: clientId,
      LOGIN_REDIRECT_URI: redirectUri,
      LOGIN_HOME_PAGE: homePage,
    };
  }
}

export const stagePathOf = (gateway: 'rest' | 'http') => (gateway === 'rest' ? '/prod' : '');

/**
 * The callback's URL. A REST API's `url` refers to its stage, which depends on the handler, so the
 * handler's own variable cannot use `url`.
 */
export function callbackUrlOf(service: GatebindApi, gateway: 'rest' | 'http'): string {
  const { region, urlSuffix } = Stack.of(service);
  const apiId = gateway === 'rest' ? service.restApi.restApiId : service.httpApi.apiId;
  return `https://${apiId}.execute-api.${region}.${urlSuffix}${stagePathOf(gateway)}/auth/callback`;
}
