import { subscribe } from 'node:diagnostics_channel';
import { type Declaration, newSecret } from '../../runtime/auth/index.ts';
import type { Authorizer } from '../../runtime/authorizer/index.ts';
import { checkOptions } from '../../runtime/http/index.ts';
import { DECLARATIONS, declared } from '../../runtime/settings/index.ts';
import {
  createAppTables,
  replaceProvider,
  secretFor,
  startDynamoDb,
  startIamProxy,
  stubSecrets,
  warnAboutUnknownTables,
} from '../local/index.ts';

interface LocalSetup {
  /** CreateTable inputs, for tables that gatebind does not know of or that need an index. */
  readonly tables?: readonly object[];
  /** Runs once the tables exist. */
  readonly seed?: () => unknown;
  /** Values for `secretsManager()` and `ssmParameter()`, by name. Other secrets are random. */
  readonly secrets?: Readonly<Record<string, unknown>>;
}

/** The exports of `gatebind.local.ts` that only `gatebind dev` reads. */
const DEV_EXPORTS = ['callers', 'samples', 'providerUsers'];

declared.limit = Infinity;

let runSecret: string | undefined;
let secrets: LocalSetup['secrets'];
let ownTables: readonly object[] = [];
/** How many declarations have been set up. Their tables exist only once DynamoDB has started. */
let setUpCount = 0;
let tablesReady: Promise<void> | undefined;

/**
 * Starts an in-memory DynamoDB with the app's tables, and points this process's AWS clients at it.
 * Each call empties the tables, and no teardown is needed. `setup` may be `gatebind.local.ts`.
 *
 * @example
 * beforeEach(() => startLocalAws({ seed }));
 */
export async function startLocalAws(
  setup: LocalSetup | object = {},
): Promise<{ endpoint: string }> {
  const { tables = [], seed, secrets: given }: LocalSetup = setup;
  const isModule = Symbol.toStringTag in setup || '__esModule' in setup;
  if (!isModule)
    checkOptions('startLocalAws()', setup, ['tables', 'seed', 'secrets', ...DEV_EXPORTS]);
  if (!Array.isArray(tables) || (seed !== undefined && typeof seed !== 'function')) {
    throw new TypeError('startLocalAws(): tables must be a list, and seed a function.');
  }
  await startDynamoDb();
  const endpoint = await startIamProxy();
  [secrets, ownTables, setUpCount] = [given, tables, 0];
  for (const one of declared.all as Declaration[]) if (one.kind === 'table') one.table.forget?.();
  tablesReady = createAppTables([], tables);
  await setUpResources();
  await seed?.();
  return { endpoint };
}

/** Warns if `uses` names a table that the local DynamoDB lacks. A test with no DynamoDB needs no table. */
export function checkUsedTables(authorizer: Authorizer | undefined): void {
  if (hasLocalAws()) warnAboutUnknownTables(authorizer, declared.all as Declaration[], ownTables);
}

export function hasLocalAws(): boolean {
  return tablesReady !== undefined;
}

/**
 * Stubs the secrets and providers, and creates the tables, that were declared since the last call.
 * Returns all declarations.
 */
export async function setUpResources(): Promise<readonly Declaration[]> {
  const fresh = declared.all.slice(setUpCount) as Declaration[];
  runSecret ??= stubLateDeclarations();
  stubSecrets(fresh, secrets ?? {}, runSecret);
  for (const one of fresh) if (one.kind === 'provider') replaceProvider(one);
  setUpCount = declared.all.length;
  const ready = tablesReady?.then(() => createAppTables(fresh, []));
  // Only this call fails, and not every later call.
  tablesReady = ready?.catch(() => undefined);
  await ready;
  return declared.all as Declaration[];
}

/** Stubs the secrets and providers that a request creates. Returns the seed for random secrets. */
function stubLateDeclarations(): string {
  const source = newSecret();
  subscribe(DECLARATIONS, (message) => {
    const late = message as Declaration;
    if (late.kind === 'provider') replaceProvider(late);
    if (late.kind === 'reference')
      late.reference.standIn?.(() => secretFor(late.reference, secrets ?? {}, source));
  });
  return source;
}
