import { expect, test } from 'vitest';
import { runNode } from './support/project.ts';

test('types are inferred, and wrong programs do not compile', () => {
  const { status, stdout } = runNode([
    'node_modules/typescript/bin/tsc',
    '-p',
    'test/tsconfig.types.json',
  ]);
  expect([status, stdout]).toEqual([0, '']);
});
