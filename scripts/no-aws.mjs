import { once } from 'node:events';
import { createServer } from 'node:http';

/** An environment with no way to reach AWS. Given credentials, the CDK asks STS whose they are. */
export async function withoutAws() {
  const refuser = createServer((_, response) => response.writeHead(403).end());
  await once(refuser.listen(0, '127.0.0.1').unref(), 'listening');
  const { AWS_PROFILE, AWS_SESSION_TOKEN, ...inherited } = process.env;
  return {
    ...inherited,
    AWS_ACCESS_KEY_ID: 'local',
    AWS_SECRET_ACCESS_KEY: 'local',
    AWS_REGION: 'us-east-1',
    AWS_ENDPOINT_URL: `http://127.0.0.1:${refuser.address().port}`,
    AWS_EC2_METADATA_DISABLED: 'true',
    CDK_DISABLE_CLI_TELEMETRY: 'true',
    CDK_DISABLE_VERSION_CHECK: 'true',
  };
}
