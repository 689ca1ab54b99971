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
  const relay = await relayTo(port);
  return { port: relay.port, frozen: relay.frozen, stop: () => stop().finally(relay.close) };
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

/** A way to a server that a test can hold up at an exact moment, which a signal cannot. */
async function relayTo(port) {
  const pairs = [];
  let thawed = Promise.resolve();
  const relay = createServer({ noDelay: true }, (near) => {
    const far = connect({ port, host: '127.0.0.1', noDelay: true });
    pairs.push([near, far]);
    near.on('data', (chunk) => thawed.then(() => far.write(chunk)));
    near.on('error', () => {}).on('close', () => far.destroy());
    far.on('error', () => {}).pipe(near);
  });
  return {
    port: Number(new URL(await listen(relay)).port),
    /** Runs `work` while the server hears nothing. It gets what was sent afterwards. */
    frozen(work) {
      const { promise, resolve } = Promise.withResolvers();
      thawed = promise;
      return work().finally(resolve);
    },
    /** Has the connections so far drop all that they are sent, as a NAT does. */
    silence() {
      for (const [near] of pairs) near.removeAllListeners('data');
    },
    close() {
      relay.close();
      for (const socket of pairs.flat()) socket.destroy();
    },
  };
}

/** A way to a server, for the length of one test. */
export async function silenceable(port) {
  const relay = await relayTo(port);
  onTestFinished(relay.close);
  return relay;
}
