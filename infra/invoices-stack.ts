import { join } from 'node:path';
import { CfnOutput, Lazy, Stack } from 'aws-cdk-lib';
import type { Construct } from 'constructs';
import { GatebindApi } from 'gatebind/cdk';
import { api } from '../examples/invoices/app.ts';
import { authorizer as customersAuthorizer } from '../examples/invoices/customers-authorizer.ts';
import { authorizer as statementAuthorizer } from '../examples/invoices/statement-authorizer.ts';
import { callbackUrlOf, ManagedLogin, stagePathOf } from './managed-login.ts';
import { addPlainHandler } from './plain-handler.ts';
import { StaffPool } from './staff-pool.ts';

interface InvoicesProps {
  readonly gateway: 'rest' | 'http';
  /** In place of the example's own. */
  readonly origins: readonly string[] | undefined;
}

export class InvoicesStack extends Stack {
  constructor(scope: Construct, id: string, { gateway, origins }: InvoicesProps) {
    super(scope, id);
    const { pool, client } = new StaffPool(this, 'Staff');
    const environment = {
      USER_POOL_ID: pool.userPoolId,
      USER_POOL_CLIENT_ID: client.userPoolClientId,
    };

    const login = new ManagedLogin(this, 'Login', {
      pool,
      redirectUri: Lazy.string({ produce: (): string => callbackUrlOf(service, gateway) }),
      homePage: `${stagePathOf(gateway)}/me`,
    });

    const service = new GatebindApi(this, 'Api', {
      api,
      entry: join(import.meta.dirname, '../examples/invoices/app.ts'),
      gateway,
      environment: { ...environment, ...login.environment },
      cors: origins && { origins },
    });
    const shared = { service, gateway, environment };
    addPlainHandler(this, 'Statement', {
      ...shared,
      method: 'GET',
      path: '/customers/{customerId}/statement',
      module: 'statement',
      authorizer: statementAuthorizer,
      tableActions: { CUSTOMERS_TABLE: 'GetItem', INVOICES_TABLE: 'Query' },
    });
    addPlainHandler(this, 'Customers', {
      ...shared,
      method: 'POST',
      path: '/customers',
      module: 'customers',
      authorizer: customersAuthorizer,
      tableActions: { CUSTOMERS_TABLE: 'PutItem' },
    });

    new CfnOutput(this, 'Url', { value: service.url });
    new CfnOutput(this, 'ApiKeysTable', { value: service.table('gatebind-api-keys').tableName });
    new CfnOutput(this, 'CustomersTable', { value: service.table('CUSTOMERS_TABLE').tableName });
  }
}
