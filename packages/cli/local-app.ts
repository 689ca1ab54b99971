import { subscribe } from 'node:diagnostics_channel';
import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { CreateTableCommandInput } from '@aws-sdk/client-dynamodb';
import type { Context } from 'aws-lambda';
import { DECLARATIONS, type Declaration } from '../auth/index.ts';
import { type Exports, importBundled } from './bundle.ts';
import { createTables, startDynamoDb } from './embedded-dynamodb.ts';
import { messageOf, UsageError } from './usage-error.ts';

export type DeclaredScheme = Exclude<Declaration, { kind: 'table' }>;

export interface LocalApp {
  readonly handler: (event: unknown, context: Context) => unknown;
  readonly schemes: readonly DeclaredScheme[];
}

/** Beside the app and imported before it. It may set `process.env`, and export `tables` and `seed`. */
const SETUP_FILES = ['gatebind.local.ts', 'gatebind.local.mjs', 'gatebind.local.js'];

/** Imports an app, and gives it a DynamoDB with its tables and seed data. */
export async function startApp(file: string): Promise<LocalApp> {
  if (!statSync(file, { throwIfNoEntry: false })?.isFile())
    throw new UsageError(`${file}: no such file.`);
  const setupFile = SETUP_FILES.map((name) => join(dirname(file), name)).find(existsSync);
  const declared: Declaration[] = [];
  subscribe(DECLARATIONS, (message) => declared.push(message as Declaration));

  await startDynamoDb();
  const modules = await importBundled(setupFile ? [setupFile, file] : [file]);
  const handler = handlerOf(file, modules.at(-1) ?? {});
  const { tables = [], seed, default: stray } = (setupFile && modules[0]) || {};
  if (typeof stray === 'function')
    throw new UsageError(`${setupFile}: export "seed" and "tables" by name, not as a default.`);
  if (!Array.isArray(tables))
    throw new UsageError(`${setupFile}: tables must be a list of CreateTable inputs.`);

  try {
    const ofStores = declared.flatMap((one) => (one.kind === 'table' ? [one.definition()] : []));
    await createTables([...tables, ...ofStores] as CreateTableCommandInput[]);
    if (typeof seed === 'function') await seed();
  } catch (error) {
    throw new UsageError(`The local data could not be set up: ${messageOf(error)}`);
  }
  return { handler, schemes: declared.filter((one) => one.kind !== 'table') };
}

/** `handler` comes first: it is what Lambda runs, and may wrap `api.handler` in more middlewares. */
function handlerOf(file: string, exports: Exports): LocalApp['handler'] {
  const handler = exports.handler ?? Object(exports.api).handler;
  if (typeof handler === 'function') return handler as LocalApp['handler'];
  throw new UsageError(`${file} exports neither "api" (from createApi) nor a "handler" function.`);
}
