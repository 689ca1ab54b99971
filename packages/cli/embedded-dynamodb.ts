import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import {
  CreateTableCommand,
  type CreateTableCommandInput,
  DescribeTableCommand,
  DynamoDBClient,
} from '@aws-sdk/client-dynamodb';
import dynalite from 'dynalite';
import { messageOf, UsageError } from './usage-error.ts';

/** Starts an in-memory DynamoDB on loopback, and points every AWS client in this process at it. */
export async function startDynamoDb(): Promise<void> {
  const server = dynalite({ createTableMs: 0 }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const endpoint = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  for (const name of ['AWS_PROFILE', 'AWS_SESSION_TOKEN']) delete process.env[name];
  Object.assign(process.env, {
    AWS_REGION: process.env.AWS_REGION || 'us-east-1',
    AWS_ACCESS_KEY_ID: 'local',
    AWS_SECRET_ACCESS_KEY: 'local',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_IGNORE_CONFIGURED_ENDPOINT_URLS: 'false',
    AWS_ENDPOINT_URL_DYNAMODB: endpoint,
    // A client for any other service then fails here, and does not reach AWS.
    AWS_ENDPOINT_URL: process.env.AWS_ENDPOINT_URL || endpoint,
  });
}

/** Where two definitions name one table, the first is used. */
export async function createTables(definitions: readonly CreateTableCommandInput[]): Promise<void> {
  if (definitions.length === 0) return;
  const created = new Set<string | undefined>();
  const client = new DynamoDBClient({});
  for (const definition of definitions) {
    const { TableName } = definition;
    if (created.has(TableName)) continue;
    created.add(TableName);
    try {
      let status = (await client.send(new CreateTableCommand(definition))).TableDescription
        ?.TableStatus;
      while (status === 'CREATING') {
        status = (await client.send(new DescribeTableCommand({ TableName }))).Table?.TableStatus;
      }
    } catch (error) {
      throw new UsageError(`The table ${TableName} could not be created: ${messageOf(error)}`);
    }
  }
}
