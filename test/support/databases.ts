// Real servers, each private to one test file.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir, userInfo } from 'node:os';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { program } from './programs.ts';
import { listen } from './servers.ts';

export async function freePort() {
  const probe = createServer();
  const { port } = new URL(await listen(probe));
  await once(probe.close(), 'close');
  return Number(port);
}

async function start(name, flagsFor) {
  const [port, folder] = [await freePort(), mkdtempSync(join(tmpdir(), `${name}-`))];
  const server = spawn(program(name), flagsFor(port, folder), { cwd: folder, stdio: 'ignore' });
  const exited = once(server, 'exit');
  async function stop() {
    server.kill('SIGKILL');
    await exited;
    rmSync(folder, { recursive: true, force: true });
  }
  await vi
    .waitFor(
      async () => {
        const socket = connect(port, '127.0.0.1');
        await once(socket, 'connect').finally(() => socket.destroy());
      },
      { timeout: 50_000, interval: 100 },
    )
    .catch(async (cause) => {
      await stop();
      throw new Error(`${name} did not start. Its exit code is ${server.exitCode}.`, { cause });
    });
  return {
    port,
    /** Runs `work` while the server takes connections and answers none. */
    async frozen(work) {
      server.kill('SIGSTOP');
      return work().finally(() => server.kill('SIGCONT'));
    },
    stop,
  };
}

export const startRedis = (...more) =>
  start('redis-server', (port) => ['--port', port, '--bind', '127.0.0.1', '--save', '', ...more]);

export const startMariaDb = () =>
  start('mariadbd', (port, folder) => {
    const own = [
      '--no-defaults',
      `--datadir=${folder}`,
      `--user=${userInfo().username}`,
      '--innodb-log-file-size=8M',
    ];
    execFileSync(
      program('mariadb-install-db'),
      [...own, '--auth-root-authentication-method=normal'],
      { stdio: 'ignore' },
    );
    return [...own, `--port=${port}`, '--bind-address=127.0.0.1', `--socket=${folder}/socket`];
  });

/** A way to a server. `silence` has the connections so far drop all that they are sent, as a NAT does. */
export async function silenceable(port) {
  const pairs = [];
  const proxy = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    pairs.push([near, far]);
    near
      .on('error', () => {})
      .pipe(far.on('error', () => {}))
      .pipe(near);
  });
  onTestFinished(() => {
    proxy.close();
    for (const socket of pairs.flat()) socket.destroy();
  });
  return {
    port: Number(new URL(await listen(proxy)).port),
    silence() {
      for (const [near] of pairs) near.unpipe();
    },
  };
}
