// Installs the last commit as a user would, outside the checkout and on the Node that runs this.
import assert from 'node:assert/strict';
import { exec } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { withoutAws } from './no-aws.mjs';

const env = await withoutAws();
const root = mkdtempSync(join(tmpdir(), 'gatebind-package-'));
const read = (...path) => JSON.parse(readFileSync(join(...path), 'utf8'));
const { name, version, exports } = read('package.json');
const entries = Object.keys(exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => name + path.slice(1));

async function run(cwd, command) {
  const started = Date.now();
  const { stdout } = await promisify(exec)(command, { cwd, env, maxBuffer: 2 ** 26 });
  console.log(`${((Date.now() - started) / 1000).toFixed(1).padStart(6)} s  ${command}`);
  return stdout;
}

async function checkProject(folder, spec, ...before) {
  const cwd = join(root, folder);
  mkdirSync(cwd);
  for (const command of [...before, `npm install "${spec}"`]) await run(cwd, command);
  const installed = read(cwd, 'package.json').dependencies.gatebind;
  await run(cwd, 'npx gatebind init');
  assert.equal(read(cwd, 'package.json').dependencies.gatebind, installed);
  assert.match(await run(cwd, 'npm start'), /^4 as expected, 0 not$/m);
  assert.match(await run(cwd, 'npm test'), /\bpass 3$/m);
  assert.match(await run(cwd, 'npx cdk synth'), /AWS::ApiGateway::Authorizer/);
  await run(cwd, 'npm run typecheck');

  const list = `'${entries.join(' ')}'.split(' ')`;
  await run(cwd, `node -e "for (const name of ${list}) require(name)"`);
  await run(cwd, `node --input-type=module -e "for (const name of ${list}) await import(name)"`);
  for (const [format, file] of [
    ['esm', 'index.mjs'],
    ['cjs', 'index.cjs'],
  ]) {
    // Where it can find no package, as on Lambda.
    await run(
      cwd,
      `npx esbuild app.ts --bundle --platform=node --format=${format} --outfile=../${file}`,
    );
    const call = `handler({ httpMethod: 'GET', path: '/greetings/you' })`;
    const script = `import('./${file}').then(({ default: all, handler = all.handler }) => ${call}).then(console.log)`;
    assert.match(await run(root, `node -e "${script}"`), /Hello, you/);
  }
}

try {
  console.log(`On Node ${process.version}`);
  await run('.', `npm pack --pack-destination "${root}"`);
  const tarball = join(root, `${name}-${version}.tgz`);
  await run('.', `npx publint --strict "${tarball}"`);
  // It is an ES module, which `require` loads too. Types for that need `module: nodenext`.
  await run('.', `npx attw --profile esm-only "${tarball}"`);
  await checkProject('module', tarball);
  await checkProject('commonjs', `git+${pathToFileURL(resolve('.'))}`, 'npm init --yes');
} catch (error) {
  console.error(error.stdout ?? '', error.message);
  process.exitCode = 1;
} finally {
  rmSync(root, { recursive: true });
}
