import { type Stack, Validations } from 'aws-cdk-lib';
import { CfnMethod, CfnRestApi, CfnStage } from 'aws-cdk-lib/aws-apigateway';
import { CfnRoute } from 'aws-cdk-lib/aws-apigatewayv2';
import { CfnUserPool } from 'aws-cdk-lib/aws-cognito';
import { CfnRole } from 'aws-cdk-lib/aws-iam';
import { CfnFunction } from 'aws-cdk-lib/aws-lambda';
import type { IConstruct } from 'constructs';

interface Suppression {
  readonly rule: string;
  readonly on: (resource: IConstruct) => boolean;
  readonly reason: string;
}

/** Each names as few resources as it can, so that a new open route or wide grant fails the synth. */
const SUPPRESSIONS: readonly Suppression[] = [
  {
    rule: 'APIG4',
    on: (one) =>
      (one instanceof CfnMethod && /\/health\/(GET|HEAD)\/Resource$/.test(one.node.path)) ||
      (one instanceof CfnRoute && /^(GET|HEAD) \/health$/.test(one.routeKey)),
    reason: 'The health check is declared public, and answers with a constant.',
  },
  {
    rule: 'APIG4',
    on: (one) =>
      (one instanceof CfnMethod &&
        /\/auth\/(login|callback)\/(GET|HEAD)\/Resource$/.test(one.node.path)) ||
      (one instanceof CfnRoute && /^(GET|HEAD) \/auth\/(login|callback)$/.test(one.routeKey)),
    reason: "A browser that signs in has no credential yet. The callback checks Cognito's answer.",
  },
  {
    rule: 'APIG4',
    on: (one) => one instanceof CfnMethod && one.httpMethod === 'OPTIONS',
    reason: 'A browser sends no credential with a CORS preflight.',
  },
  {
    rule: 'COG4',
    on: (one) => one instanceof CfnMethod,
    reason:
      "A Lambda authorizer checks the pool's tokens, since API keys and sessions are accepted too.",
  },
  {
    rule: 'APIG2',
    on: (one) => one instanceof CfnRestApi,
    reason: "Each route's schemas validate its request before the handler runs.",
  },
  {
    rule: 'APIG3',
    on: (one) => one instanceof CfnStage,
    reason:
      'A web ACL is billed by the month, which an example should not start. The stage is throttled.',
  },
  {
    rule: 'APIG6',
    on: (one) => one instanceof CfnStage,
    reason:
      'Access logs are on. Execution logs would go to a log group with no retention, and can quote a request.',
  },
  {
    rule: 'IAM4[Policy::arn:<AWS::Partition>:iam::aws:policy/service-role/AmazonAPIGatewayPushToCloudWatchLogs]',
    on: (one) => one instanceof CfnRole && one.node.path.endsWith('/CloudWatchRole/Resource'),
    reason:
      'Every REST API in the region writes its logs through this one role, so it cannot name a log group.',
  },
  {
    rule: 'L1',
    on: (one) => one instanceof CfnFunction && one.runtime === 'nodejs24.x',
    reason: 'Node 24 is what the tests run on, and Lambda supports it until April 2028.',
  },
  {
    rule: 'COG2',
    on: (one) => one instanceof CfnUserPool,
    reason:
      'MFA is optional so that the first call can be made from a shell. Require it for real staff.',
  },
  {
    rule: 'COG8',
    on: (one) => one instanceof CfnUserPool,
    reason: 'The Plus plan has no free tier. Only an administrator can create a user in this pool.',
  },
];

export function acknowledgeFindings(stack: Stack): void {
  for (const resource of stack.node.findAll()) {
    for (const { rule, reason } of SUPPRESSIONS.filter(({ on }) => on(resource))) {
      Validations.of(resource).acknowledge({ id: `AwsSolutions::AwsSolutions-${rule}`, reason });
    }
  }
}
