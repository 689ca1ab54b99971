import { CfnOutput } from 'aws-cdk-lib';
import type { ITable } from 'aws-cdk-lib/aws-dynamodb';
import type { Function as Lambda } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import { type Declaration, resourceOf, type Scheme } from '../../../runtime/auth/index.ts';
import { BUILT_IN_USES, type Route } from '../../../runtime/routes/index.ts';
import { loginOf } from '../../../runtime/schemes/session/index.ts';
import { type Reference, referenceOf, type TableUse } from '../../../runtime/settings/index.ts';
import {
  accessBeyondDefaults,
  authActionsOf,
  declaresAccess,
  tableAccessOf,
} from '../../gateway/index.ts';
import { type AppProps, checkKeys } from '../app-props.ts';
import type { RouteFunction } from '../route-functions.ts';
import { warn } from '../warn.ts';
import { warnAboutSessions } from '../warnings.ts';
import { checkListedTables, listedTables } from './listed-tables.ts';
import { hasOwnFunction, referencesOf } from './scheme-needs.ts';
import { grantSecrets } from './secrets.ts';
import { grantImportedIndexes, grantTable, setTableVariables } from './table-grants.ts';
import { type ProvidedTable, provideTables } from './tables.ts';

/** The tables, secrets and variables that an app needs, and each function's access to them. */
export class AppResources {
  readonly #provided: readonly ProvidedTable[];
  readonly #secrets: readonly Reference[];
  readonly #schemes: readonly Scheme[];
  readonly #routes: readonly Route[];
  readonly #props: AppProps;

  constructor(
    scope: Construct,
    declarations: readonly Declaration[],
    schemes: readonly Scheme[],
    props: AppProps,
    routes: readonly Route[] = [],
  ) {
    const uses = declarations.flatMap((one) => (one.kind === 'table' ? one.table : []));
    const references = declarations.flatMap((one) =>
      one.kind === 'reference' ? one.reference : [],
    );
    this.#secrets = references.filter(({ from }) => from !== 'env');
    this.#schemes = schemes;
    this.#routes = routes;
    this.#props = props;
    // A scheme that only issues tokens is on no route, so it is found among the declarations.
    const declared = declarations.flatMap((one) => ('scheme' in one ? one.scheme : []));
    refuseSecretsInVariables([...schemes, ...declared]);
    refuseClientSecretsInVariables(declarations);
    warnAboutSessions(scope, schemes);
    const variables = this.#secrets.flatMap(({ variable }) => variable ?? []);
    const what = 'the variables that name a secret, as in secretsManager(env(...))';
    checkKeys('secrets', props.secrets, variables, what);
    const listed = listedTables(routes, references, props);
    this.#provided = provideTables(scope, uses, listed, props);
    checkListedTables(routes, this.#labels());
    checkVariables(references, [...uses, ...listed, ...this.#secrets], props);
    // `gatebind keys` needs the table's name, which is known only after deployment.
    const keyTables = this.#provided.filter(
      (one) => !props.tables?.[one.label] && one.uses.some(({ holds }) => holds === 'api-keys'),
    );
    for (const [index, { table }] of keyTables.entries()) {
      new CfnOutput(scope, `ApiKeysTable${index > 0 ? index + 1 : ''}`, { value: table.tableName });
    }
  }

  table(label: string): ITable {
    const found = this.#provided.find((one) => one.label === label);
    if (found) return found.table;
    const labels = this.#labels().join(', ') || 'none';
    throw new Error(`The app has no table "${label}". It has: ${labels}.`);
  }

  /** Sets the variables that carry the tables' names, and grants nothing. */
  setTableVariables(lambda: Lambda): void {
    for (const { table, variables } of this.#provided) setTableVariables(lambda, table, variables);
  }

  /** Grants the tables and secrets that a function needs to check these schemes' credentials. */
  grantAuthentication(lambda: Lambda, schemes: readonly Scheme[]): void {
    for (const { table, uses } of this.#provided) {
      const actionsOf = (use: TableUse) => schemes.flatMap((one) => authActionsOf(one, use));
      const needed = uses.filter((use) => actionsOf(use).length > 0);
      setTableVariables(
        lambda,
        table,
        needed.flatMap(({ variable }) => variable ?? []),
      );
      grantTable(lambda, table, uses.flatMap(actionsOf));
    }
    // A function that the user passed to a scheme may read any secret that no scheme names.
    const others = schemes.some(hasOwnFunction) ? this.#nonSchemeSecrets() : [];
    grantSecrets(lambda, [...referencesOf(schemes), ...others], this.#props);
  }

  /**
   * Grants what a function's routes call. A route that does not say what it calls gets each table's
   * default actions, which `tableActions` replaces. The main handler gets `tableActions` in any case.
   */
  grantHandler(
    lambda: Lambda,
    { name, routes }: RouteFunction,
    tableActions: Readonly<Record<string, readonly string[]>> = {},
  ): void {
    checkKeys('tableActions', tableActions, this.#labels());
    const declaring = routes.filter((route) => declaresAccess(route, this.#routes));
    const needsDefaults = declaring.length < routes.length;
    const isGeneral = needsDefaults || name === undefined;
    const access = routes.flatMap((route) =>
      declaring.includes(route) ? tableAccessOf(route) : accessBeyondDefaults(route),
    );
    for (const { label, table, uses } of this.#provided) {
      const given = isGeneral ? tableActions[label] : undefined;
      const defaults = needsDefaults ? uses.flatMap((use) => use.handlerActions) : [];
      const actionsOn = (key: TableUse | string) =>
        access.flatMap((one) => (one.table === key ? one.actions : []));
      const declared = [label, ...uses].flatMap(actionsOn);
      grantTable(lambda, table, given ?? defaults);
      grantTable(
        lambda,
        table,
        declared.filter((action) => !(given ?? defaults).includes(action)),
      );
      grantImportedIndexes(lambda, table, actionsOn(label));
      if (name === undefined && !given && this.#holdsOnlyUnroutedLimits(uses)) {
        const text = `No route has a rateLimit in the table ${label}, so no function may write to that table. If you use dynamoRateLimit() as a middleware around the API, add tableActions: { '${label}': ['UpdateItem'] }.`;
        warn(lambda, `no-limit:${label}`, text);
      }
      const mayLoad = needsDefaults && uses.some(({ holds }) => holds === 'entities');
      if (mayLoad && given && ![...given, ...declared].includes('GetItem')) {
        const text = `tableActions["${label}"] lacks GetItem, which the table's entity loader uses.`;
        warn(lambda, `no-read:${label}`, text);
      }
    }
    // A handler signs the tokens that a scheme issues, and names issuers in RFC 9728 metadata.
    const reached = isGeneral ? this.#schemes : routes.flatMap((one) => this.#builtInSchemes(one));
    const inHandler = reached.filter((one) => loginOf(one)?.start || resourceOf(one));
    grantSecrets(lambda, [...this.#nonSchemeSecrets(), ...referencesOf(inHandler)], this.#props);
  }

  /** The schemes that a ready-made route may call. A public route, such as a login, names none. */
  #builtInSchemes({ definition, schemes }: Route): readonly Scheme[] {
    if (!definition[BUILT_IN_USES]) return [];
    return schemes.length > 0 ? schemes : this.#schemes;
  }

  #holdsOnlyUnroutedLimits(uses: readonly TableUse[]): boolean {
    const routed = this.#routes.flatMap(({ rateLimits }) => rateLimits).map(({ table }) => table);
    const limits = uses.filter(({ holds }) => holds === 'rate-limits');
    return limits.length > 0 && !limits.some((use) => routed.includes(use));
  }

  #labels(): string[] {
    return this.#provided.map(({ label }) => label);
  }

  #nonSchemeSecrets(): Reference[] {
    const named = referencesOf(this.#schemes);
    return this.#secrets.filter((secret) => !named.includes(secret));
  }
}

function refuseSecretsInVariables(schemes: readonly Scheme[]): void {
  for (const scheme of schemes) {
    const exposed = scheme.description.secrets?.map(referenceOf).find((one) => one?.from === 'env');
    if (exposed) throw secretInVariable(`The scheme "${scheme.name}"`, exposed);
  }
}

function refuseClientSecretsInVariables(declarations: readonly Declaration[]): void {
  for (const one of declarations) {
    if (one.kind !== 'provider' || one.secretReference?.from !== 'env') continue;
    throw secretInVariable(`oidcRoutes() at ${one.prefix || '/'}`, one.secretReference);
  }
}

function secretInVariable(reader: string, { name }: Reference): Error {
  return new Error(
    `${reader} reads a secret from the variable ${name}, which the ` +
      'template would show. Use secretsManager() or ssmParameter(), from gatebind/secrets.',
  );
}

/** Throws if the app reads a variable that `environment`, a table or a secret does not set. */
function checkVariables(
  references: readonly Reference[],
  resources: readonly { readonly variable: string | undefined }[],
  props: AppProps,
): void {
  const own = resources.map(({ variable }) => variable);
  const isSet = (name: string) =>
    own.includes(name) || props.environment?.[name] || /^(AWS|LAMBDA)_/.test(name);
  const missing = references.filter(({ from, name }) => from === 'env' && !isSet(name));
  if (missing.length === 0) return;
  const names = [...new Set(missing.map(({ name }) => name))].join(', ');
  throw new Error(`The app reads ${names}, which the environment prop does not set.`);
}
