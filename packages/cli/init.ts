import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { messageOf, UsageError } from '../local/index.ts';
import { paint } from './colour.ts';
import { completedManifest, SCRIPTS } from './init-manifest.ts';
import { OWN_ROOT } from './own-package.ts';

const STARTER = join(OWN_ROOT, 'starter');

/** npm would make a second lockfile beside these, and rearrange `node_modules`. */
const OTHER_MANAGERS = {
  'pnpm-lock.yaml': 'pnpm',
  'yarn.lock': 'yarn',
  'bun.lock': 'bun',
  'bun.lockb': 'bun',
};

/** Writes the starter into the working directory. Gives the exit code. */
export function init(shouldInstall: boolean): number {
  const { text, scripts } = completedManifest();
  const sources = readdirSync(STARTER, { recursive: true, encoding: 'utf8' })
    .filter((name) => statSync(join(STARTER, name)).isFile())
    .sort();
  // npm leaves a `.gitignore` out of a package.
  const kept = sources.filter((name) => !place(name === 'gitignore' ? '.gitignore' : name, name));
  if (text !== undefined) {
    writing('package.json', () => writeFileSync('package.json', text));
    console.log(`${paint('green', 'added to')} package.json`);
  }
  if (kept.some((name) => name !== 'gitignore'))
    console.log(
      `\nThe new files expect the starter's own in place of those kept. Compare them in ${STARTER}`,
    );

  const [, manager] =
    Object.entries(OTHER_MANAGERS).find(([lockfile]) => existsSync(lockfile)) ?? [];
  const isInstalling = shouldInstall && !manager;
  if (isInstalling && !install()) {
    console.error(
      'The files are written, but the install failed. Mend what it says, and run npm install.',
    );
    return 1;
  }
  const commandFor = (name: keyof typeof SCRIPTS, short: string) =>
    scripts[name] === SCRIPTS[name] ? short : `npx ${SCRIPTS[name]}`;
  const steps = [
    ...(isInstalling ? [] : [`${manager ?? 'npm'} install`]),
    `${commandFor('start', 'npm start').padEnd(15)} # run the sample events`,
    `${commandFor('test', 'npm test').padEnd(15)} # run app.test.ts`,
    `${commandFor('dev', 'npm run dev').padEnd(15)} # serve it, with a page to try it from`,
    'npx cdk synth   # build its CloudFormation template',
  ];
  console.log(`\nNext:\n${steps.map((step) => `  ${step}`).join('\n')}`);
  return 0;
}

/** Gives whether the file is now the starter's. */
function place(file: string, source: string): boolean {
  const content = readFileSync(join(STARTER, source));
  const isNew = writing(file, () => {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, content, { flag: 'wx' });
  });
  console.log(`${isNew ? paint('green', 'wrote   ') : paint('yellow', 'kept    ')} ${file}`);
  return (
    isNew || (existsSync(file) && statSync(file).isFile() && content.equals(readFileSync(file)))
  );
}

/** Gives `false` if something is in its place. */
function writing(file: string, write: () => void): boolean {
  try {
    write();
    return true;
  } catch (error) {
    if (Object(error).code === 'EEXIST') return false;
    throw new UsageError(
      `${file} could not be written: ${messageOf(error)}\nMend that, and run init again.`,
    );
  }
}

function install(): boolean {
  console.log('\nInstalling with npm.');
  // Through a shell, since on Windows npm is a batch file.
  return (
    spawnSync('npm install --include=dev --no-fund', { stdio: 'inherit', shell: true }).status === 0
  );
}
