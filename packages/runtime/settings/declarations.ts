import { channel } from 'node:diagnostics_channel';

/** A table that a store or an entity loader uses. */
export interface TableUse {
  readonly holds: 'sessions' | 'api-keys' | 'login-attempts' | 'rate-limits' | 'entities';
  /** The table's name or its environment variable. Absent if a custom function gives the name. */
  readonly label: string | undefined;
  /** The environment variable that holds the table's name. */
  readonly variable: string | undefined;
  /** A CreateTable input. Throws if the name is not known yet. */
  definition(): object;
  readonly ttlAttribute?: string;
  /** The DynamoDB actions that check a credential. */
  readonly authActions: readonly string[];
  /** The DynamoDB actions that a handler is assumed to call. */
  readonly handlerActions: readonly string[];
  /** Drops what the process remembers of the table's items, when a test empties the table. */
  readonly forget?: () => void;
}

/** A setting that is kept outside the code. */
export interface Reference {
  readonly from: 'env' | 'secrets-manager' | 'ssm';
  /** The name of the secret or parameter, or else the name of `variable`. */
  readonly name: string;
  /** The environment variable that holds the setting, or the name of the secret. */
  readonly variable: string | undefined;
  /** The part of a JSON secret that is read. */
  readonly field?: string | undefined;
  /** Makes this process call `read` instead of the AWS service that holds the secret. */
  readonly standIn?: (read: () => string) => void;
}

/** A resource that a deployment provides to an app, and that a local run simulates. */
export type ResourceDeclaration =
  | { readonly kind: 'table'; readonly table: TableUse }
  | { readonly kind: 'reference'; readonly reference: Reference };

/**
 * The command line and the constructs subscribe to this channel before they load an app, and so
 * find the schemes and tables even inside a plain Middy handler. Nothing subscribes in a deployed
 * function, and no event or environment variable can.
 */
export const DECLARATIONS = 'gatebind:declarations';

/**
 * Past declarations, for the testing kit, which a test may import after its app. The kit lifts the
 * limit, which otherwise stops a handler that calls `env()` on each request from filling the
 * memory.
 */
export const declared = { all: [] as object[], limit: 1000 };

export function declare<D extends object = ResourceDeclaration>(declaration: NoInfer<D>): void {
  if (declared.all.length < declared.limit) declared.all.push(declaration);
  channel(DECLARATIONS).publish(declaration);
}
