import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { describeIssues } from '../binder/index.ts';
import { isAuthorizerEvent, sourceOf } from '../http/index.ts';
import { messageOf, UsageError } from '../local/index.ts';
import { parseJsonFile } from './json-file.ts';

export const Caller = z.strictObject({
  id: z.string().min(1),
  roles: z.array(z.string()).optional(),
  scopes: z.array(z.string()).optional(),
  claims: z.record(z.string(), z.unknown()).optional(),
});

const Credential = Caller.extend({ scheme: z.string() });

/** What an event file may hold under `gatebind`. The handler never sees it. */
const Directions = z.strictObject({
  expect: z.int().min(200).max(599).optional(),
  credentials: z.record(z.string(), Credential).default({}),
  signWith: z.string().optional(),
});

export interface EventFile extends z.output<typeof Directions> {
  readonly file: string;
  readonly event: Readonly<Record<string, unknown>>;
}

/** Reads every file before any is run, and reports all that are broken. */
export function readEventFiles(paths: readonly string[]): EventFile[] {
  const problems: string[] = [];
  function attempt<T>(path: string, read: (path: string) => T[]): T[] {
    try {
      return read(path);
    } catch (error) {
      problems.push(`${path}: ${messageOf(error)}`);
      return [];
    }
  }
  const files = paths.flatMap((path) => attempt(path, filesAt));
  const events = files.flatMap((file) => attempt(file, () => [readEventFile(file)]));
  if (problems.length > 0) throw new UsageError(problems.join('\n'));
  return events;
}

function filesAt(path: string): string[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new Error('no such file or folder.');
  if (!stats.isDirectory()) return [path];
  const names = readdirSync(path).filter((name) => /^[^.].*\.json$/i.test(name));
  if (names.length === 0) throw new Error('the folder holds no .json file.');
  return names
    .sort(new Intl.Collator('en', { numeric: true }).compare)
    .map((name) => join(path, name));
}

function readEventFile(file: string): EventFile {
  const json = parseJsonFile(readFileSync(file));
  if (Array.isArray(json))
    throw new Error('the file holds a list. Put each event in a file of its own.');
  if (!isAuthorizerEvent(json)) sourceOf(json);
  if (String(Object(json).path).includes('?')) {
    throw new Error('"path" holds a query. Move it to "queryStringParameters".');
  }
  const { gatebind = {}, ...event } = json as Record<string, unknown>;
  const directions = Directions.safeParse(gatebind);
  if (directions.success) return { file, event, ...directions.data };
  const issues = directions.error.issues.map(({ path, message }) => ({
    path: ['gatebind', ...path],
    detail: message,
  }));
  throw new Error(describeIssues(issues));
}
