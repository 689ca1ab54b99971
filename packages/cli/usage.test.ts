import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { runNode } from '../../test/support/project.ts';

const gatebind = (...args) => runNode(['dist/cli/main.js', ...args]);
const COMMANDS = ['init', 'invoke', 'event', 'dev', 'routes', 'openapi', 'keys'];

test.each(COMMANDS)('%s has help, and refuses an option that is not its own', (command) => {
  const { status, stdout } = gatebind(command, '--help');
  expect([status, stdout]).toEqual([0, expect.stringContaining(`Usage: gatebind ${command}`)]);
  expect(stdout).toContain('Exit codes:');
  expect(gatebind('help', command).stdout).toBe(stdout);
  expect(gatebind(command, '--nonsense')).toEqual({
    status: 2,
    stdout: '',
    stderr: expect.stringMatching(`^Unknown option '--nonsense'[^]*"gatebind ${command} --help"`),
  });
});

test('the overview names every command, and follows a wrong one', () => {
  const { stdout } = gatebind('--help');
  for (const command of COMMANDS) expect(stdout).toContain(`gatebind ${command} `);
  expect(gatebind('deploy')).toEqual({
    status: 2,
    stdout: '',
    stderr: `There is no command "deploy".\n\n${stdout}`,
  });
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(gatebind('--version').stdout).toBe(`${version}\n`);
});

// util-linux's `script` gives a command a terminal.
test.runIf(process.platform === 'linux')('only a terminal gets colour, unless it declines', () => {
  const command = `"${process.execPath}" dist/cli/main.js routes examples/invoices/app.ts`;
  const isColoured = (line, more) => {
    const env = { PATH: process.env.PATH, TERM: 'xterm', ...more };
    const { stdout } = spawnSync('script', ['-qec', line, '/dev/null'], { env, encoding: 'utf8' });
    expect(stdout).toContain('GET /health');
    return stdout.includes('\x1b[');
  };
  expect(isColoured(command)).toBe(true);
  expect(isColoured(command, { NO_COLOR: '1' })).toBe(false);
  expect(isColoured(`${command} | cat`)).toBe(false);
});
