// Lets `npm start` and `npm test` work on a fresh clone, and after a pull that changed the lockfile.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';

const modified = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (modified('node_modules/.package-lock.json') < modified('package-lock.json')) {
  // npm itself may run on Node 20, and would warn of engines that the scripts' Node 24 satisfies.
  const command = 'npm ci --include=dev --no-audit --no-fund --loglevel=error';
  process.exitCode = spawnSync(command, { stdio: 'inherit', shell: true }).status ?? 1;
}
