import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type BuildFailure, build } from 'esbuild';
import { UsageError } from './usage-error.ts';

export type Exports = Readonly<Record<string, unknown>>;

// CommonJS dependencies, the AWS SDK among them, expect these.
const COMMONJS_GLOBALS = `import { createRequire as __createRequire } from 'node:module';
const require = __createRequire(import.meta.url);
globalThis.__filename = import.meta.filename;
globalThis.__dirname = import.meta.dirname;`;

/** Imports TypeScript files, in order, as one bundle, as a deployed function would be built. */
export async function importBundled(files: readonly string[]): Promise<Exports[]> {
  const folder = await mkdtemp(join(tmpdir(), 'gatebind-'));
  const outfile = join(folder, 'app.mjs');
  const imports = files.map(
    (file, i) => `import * as m${i} from ${JSON.stringify(resolve(file))};`,
  );
  const contents = `${imports.join('\n')}\nexport default [${files.map((_, i) => `m${i}`)}];`;
  try {
    await build({
      stdin: { contents, resolveDir: process.cwd() },
      outfile,
      bundle: true,
      platform: 'node',
      format: 'esm',
      banner: { js: COMMONJS_GLOBALS },
      sourcemap: 'inline',
      sourcesContent: false,
      logLevel: 'silent',
    }).catch(explainBuild);
    process.setSourceMapsEnabled(true);
    // Ten frames may all be gatebind's own, and hide the user's line.
    Error.stackTraceLimit = 30;
    return (await import(pathToFileURL(outfile).href).catch(explainImport)).default;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

function explainBuild(failure: BuildFailure): never {
  const lines = (failure.errors ?? []).map(({ location, text }) =>
    location ? `${location.file}:${location.line}:${location.column + 1}: ${text}` : text,
  );
  throw new UsageError(`The app could not be built.\n${lines.join('\n') || failure.message}`);
}

function explainImport(error: unknown): never {
  const frames = error instanceof Error ? (error.stack ?? '').split('\n') : [];
  const isUsers = (frame: string) =>
    /^\s+at .*:\d+/.test(frame) &&
    !/node_modules|node:|[/\\](dist|packages)[/\\](http|binder|auth|api|jwt|dynamodb|cli)[/\\]/.test(
      frame,
    );
  throw new UsageError(
    [`The app failed as it was imported: ${error}`, frames.find(isUsers) ?? []].flat().join('\n'),
  );
}
