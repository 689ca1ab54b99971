// The DynamoDB calls that each route makes. The construct grants these, and local runs enforce them.

import type { Scheme } from '../../runtime/auth/index.ts';
import { BUILT_IN_USES, type Route } from '../../runtime/routes/index.ts';
import type { TableUse } from '../../runtime/settings/index.ts';

/** IAM accepts any action name, so a misspelt action would show only as a failed request. */
export const TABLE_ACTIONS: readonly string[] = [
  ...['GetItem', 'PutItem', 'UpdateItem', 'DeleteItem', 'ConditionCheckItem', 'Query', 'Scan'],
  ...['BatchGetItem', 'BatchWriteItem', 'DescribeTable'],
  ...['PartiQLSelect', 'PartiQLInsert', 'PartiQLUpdate', 'PartiQLDelete'],
];

/** Actions on one table. A string is a key of `uses`: a table's name, or its environment variable. */
export interface TableAccess {
  readonly table: TableUse | string;
  readonly actions: readonly string[];
}

/** The actions that a scheme calls on a table. A user's own look-up may use any entity loader. */
export function authActionsOf({ description }: Scheme, use: TableUse): readonly string[] {
  if (description.store?.table === use) return use.authActions;
  return description.hasOwnLookUp && use.holds === 'entities' ? use.handlerActions : [];
}

/** A route's known calls, apart from authentication: its `uses`, entity loaders, limits and own stores. */
export function tableAccessOf(route: Route): TableAccess[] {
  const { key, definition, plan } = route;
  const listed = Object.entries(definition.uses ?? {}).map(([table, actions]) => ({
    table,
    actions,
  }));
  const unknown = listed
    .flatMap(({ actions }) => actions)
    .find((one) => !TABLE_ACTIONS.includes(one));
  if (unknown !== undefined) {
    throw new TypeError(
      `Route "${key}": uses lists "${unknown}", which is not one of ${TABLE_ACTIONS.join(', ')}.`,
    );
  }
  const loaders = plan.stages.flat().flatMap(({ resolver }): TableAccess | [] => {
    const { table } = Object(resolver.load);
    return table?.holds === 'entities' ? { table, actions: table.handlerActions } : [];
  });
  return [...listed, ...loaders, ...builtInAccessOf(route)];
}

/** The calls that gatebind makes for a route: to its limits, and to a ready-made route's stores. */
function builtInAccessOf({ definition, rateLimits }: Route) {
  const limits = rateLimits.map((limit) => [limit, ['UpdateItem']] as const);
  return [...limits, ...(definition[BUILT_IN_USES]?.stores ?? [])].flatMap(([store, actions]) =>
    store?.table?.holds ? { table: store.table, actions } : [],
  );
}

/** The calls of a route's limits and own stores that the default actions lack, such as a refresh's `GetItem`. */
export function accessBeyondDefaults(route: Route): TableAccess[] {
  return builtInAccessOf(route).map(({ table, actions }) => ({
    table,
    actions: actions.filter((action) => !table.handlerActions.includes(action)),
  }));
}

/**
 * Whether `tableAccessOf` covers every call of the route. If not, the route gets each table's default
 * actions, or `tableActions`. A ready-made route is covered only once some route of the API has `uses`,
 * so an app that has no `uses` keeps its default grants.
 */
export function declaresAccess({ definition }: Route, all: readonly Route[]): boolean {
  const builtIn = definition[BUILT_IN_USES];
  if (definition.uses || !builtIn || builtIn.runsUserCode) return definition.uses !== undefined;
  return all.some((route) => route.definition.uses);
}
