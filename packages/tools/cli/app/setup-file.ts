import { z } from 'zod';
import { describeIssues } from '../../../runtime/binder/index.ts';
import { type ProviderUser, UsageError } from '../../local/index.ts';
import type { Exports } from './bundle.ts';

export const Caller = z.strictObject({
  id: z.string().min(1),
  roles: z.array(z.string()).optional(),
  scopes: z.array(z.string()).optional(),
  claims: z.record(z.string(), z.unknown()).optional(),
});

const SampleSettings = z.object({
  callers: z.record(z.string(), Caller).default({}),
  samples: z.record(z.string(), z.unknown()).default({}),
});

const ProviderUsers = z.array(z.looseObject({ sub: z.string().min(1) })).default([]);

export type SampleSettings = z.output<typeof SampleSettings>;

/** What `gatebind.local.ts` exports. */
export interface Setup {
  readonly tables: readonly unknown[];
  readonly seed: (() => unknown) | undefined;
  readonly secrets: Exports;
  /** Validates `callers` and `samples` on demand, because only `dev` reads them. */
  sampleSettings(): SampleSettings;
  /** The users that the stand-in provider offers in `dev`. */
  providerUsers(): ProviderUser[];
}

export function readSetup(file: string, exports: Exports): Setup {
  const { tables = [], seed, secrets, default: stray } = exports;
  if (typeof stray === 'function')
    throw new UsageError(`${file}: export "seed" and "tables" by name, not as a default.`);
  if (!Array.isArray(tables))
    throw new UsageError(`${file}: tables must be a list of CreateTable inputs.`);
  return {
    tables,
    seed: typeof seed === 'function' ? () => seed() : undefined,
    secrets: Object(secrets),
    sampleSettings() {
      const read = SampleSettings.safeParse({ ...exports });
      if (read.success) return read.data;
      throw new UsageError(`${file}: ${describeZodError(read.error)}`);
    },
    providerUsers() {
      const read = ProviderUsers.safeParse(exports.providerUsers);
      // The round trip drops functions, which cannot be sent to another thread.
      if (read.success) return JSON.parse(JSON.stringify(read.data));
      throw new UsageError(`${file}: ${describeZodError(read.error, 'providerUsers')}`);
    },
  };
}

/** `root` is the path of the value that was parsed. */
export function describeZodError({ issues }: z.ZodError, ...root: string[]): string {
  return describeIssues(
    issues.map(({ path, message }) => ({ path: [...root, ...path], detail: message })),
  );
}
