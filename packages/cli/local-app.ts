import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { CreateTableCommandInput } from '@aws-sdk/client-dynamodb';
import type { Context } from 'aws-lambda';
import type { Authorizer } from '../api/index.ts';
import {
  DECLARATIONS,
  type Declaration,
  hashSecret,
  type Reference,
  type TableUse,
} from '../auth/index.ts';
import type { Exports } from './bundle.ts';
import { createTables } from './embedded-dynamodb.ts';
import { readSetup, type Setup } from './setup-file.ts';
import { messageOf, UsageError } from './usage-error.ts';

export type DeclaredScheme = Extract<Declaration, { kind: 'secret' | 'jwt' | 'signature' }>;
export type Lambda = (event: unknown, context: Context) => unknown;

export interface LocalApp {
  readonly handler: Lambda | undefined;
  readonly authorizer: Lambda | undefined;
  /** The authorizer as gatebind made it, before any wrapping. */
  readonly declared: Authorizer | undefined;
  readonly schemes: readonly DeclaredScheme[];
  readonly setup: Setup;
}

/** Beside the app and imported before it. */
export const SETUP_FILES = ['gatebind.local.ts', 'gatebind.local.mjs', 'gatebind.local.js'];

/** The setup file, if there is one, and then the app. */
export function filesOf(app: string): string[] {
  if (!statSync(app, { throwIfNoEntry: false })?.isFile())
    throw new UsageError(`${app}: no such file.`);
  const setupFile = SETUP_FILES.map((name) => join(dirname(app), name)).find(existsSync);
  return setupFile ? [setupFile, app] : [app];
}

interface StartOptions {
  readonly files: readonly string[];
  load(): Promise<Exports[]>;
  /** Random, and the source of the value of each secret that the setup file does not give. */
  readonly runSecret: string;
  readonly isSeeded?: boolean;
}

/** Imports an app, and gives it its tables, secrets and seed data. DynamoDB must be running. */
export async function startApp({
  files,
  load,
  runSecret,
  isSeeded,
}: StartOptions): Promise<LocalApp> {
  const declared: Declaration[] = [];
  const collect = (message: unknown) => declared.push(message as Declaration);
  subscribe(DECLARATIONS, collect);
  const modules = await load();
  const functions = functionsOf(String(files.at(-1)), modules.at(-1) ?? {});
  const setup = readSetup(String(files[0]), (files.length > 1 && modules[0]) || {});

  for (const one of declared) {
    if (one.kind !== 'reference' || !one.reference.standIn) continue;
    const value = secretFor(one.reference, setup, runSecret);
    one.reference.standIn(() => value);
  }
  subscribe(DECLARATIONS, (message) => {
    const late = message as Declaration;
    if (late.kind === 'reference') late.reference.standIn?.(refuseLateSecret);
  });
  try {
    const ofStores = declared.flatMap((one) =>
      one.kind === 'table' ? [definitionOf(one.table)] : [],
    );
    await createTables([...setup.tables, ...ofStores] as CreateTableCommandInput[]);
    if (!isSeeded) await setup.seed?.();
  } catch (error) {
    throw new UsageError(`The local data could not be set up: ${messageOf(error)}`);
  }
  unsubscribe(DECLARATIONS, collect);
  const schemes = declared.filter((one) => 'scheme' in one);
  return { ...functions, schemes, setup };
}

/** An export comes first: it is what Lambda runs, and may wrap the API's own in more middlewares. */
function functionsOf(file: string, exports: Exports) {
  const api = Object(exports.api);
  const [handler, authorizer] = ['handler', 'authorizer'].map((name): Lambda | undefined => {
    const found = exports[name] ?? api[name];
    return typeof found === 'function' ? found : undefined;
  });
  if (!handler && !authorizer) {
    throw new UsageError(
      `${file} exports neither "api" (from createApi) nor a "handler" function.`,
    );
  }
  const declared: Authorizer | undefined = [api.authorizer, authorizer].find((one) => one?.spec);
  return { handler, authorizer, declared };
}

/** A deployment sets the variable in `table: env('NAME')`, and so does a local run. */
function definitionOf({ variable, label, definition }: TableUse): object {
  if (variable && variable === label) process.env[variable] ||= `local-${variable.toLowerCase()}`;
  return definition();
}

function refuseLateSecret(): never {
  throw new Error(
    'Make its reader at the top level of a module: a deployment grants only the secrets that it sees on import.',
  );
}

function secretFor({ name, field }: Reference, { secrets }: Setup, runSecret: string): string {
  const given = Object.hasOwn(secrets, name) ? secrets[name] : undefined;
  if (given === undefined) return hashSecret(JSON.stringify([runSecret, name, field]));
  const value = field === undefined ? given : Object(given)[field];
  if (typeof value === 'string') return value;
  const shape = field === undefined ? 'a string' : `an object with a string under "${field}"`;
  throw new UsageError(`The local secret "${name}" must be ${shape}.`);
}
