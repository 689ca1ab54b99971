import { Fn, Names, Stack } from 'aws-cdk-lib';
import type { CfnLogGroup, LogGroup } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import { checkFlags } from '../../runtime/http/index.ts';
import type { AppProps } from './app-props.ts';
import { createLogGroup } from './functions.ts';

/**
 * Creates the gateway's access log group. Each group outside `/aws/vendedlogs/` that an HTTP API
 * writes to enlarges a regional resource policy, whose size is capped.
 */
export function createAccessLogs(
  scope: Construct,
  props: AppProps & { readonly vendedAccessLogs?: boolean },
): LogGroup {
  const { vendedAccessLogs } = props;
  checkFlags('GatebindApi', { vendedAccessLogs });
  const group = createLogGroup(scope, 'AccessLogs', props);
  if (!vendedAccessLogs) return group;
  // The group outlives its stack, so the stack's UUID keeps the name free for a stack made again.
  const uuid = Fn.select(2, Fn.split('/', Stack.of(scope).stackId));
  const name = Names.uniqueResourceName(scope, { maxLength: 200, separator: '-' });
  (group.node.defaultChild as CfnLogGroup).logGroupName = `/aws/vendedlogs/${name}-${uuid}`;
  return group;
}
