import { once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { newSecret } from '../../../runtime/auth/index.ts';
import type { LogEntry } from '../../../runtime/http/index.ts';
import { gatewayServer, headerValues } from '../../emulator/index.ts';
import type { GatewayKind } from '../../gateway/index.ts';
import {
  createIssuer,
  isOnThisMachine,
  messageOf,
  startDynamoDb,
  startProvider,
  UsageError,
  useDynamoDb,
} from '../../local/index.ts';
import { checkedFile } from '../app/local-app.ts';
import { limitHeapGrowth } from './heap-growth.ts';
import { LiveApp } from './live-app.ts';
import { referenceSite } from './reference/reference-site.ts';
import { requestLine } from './request-line.ts';
import { watchApp } from './watch.ts';

interface DevOptions {
  readonly port: number;
  readonly kind: GatewayKind;
  readonly withAuthorizer: boolean;
  readonly dynamodb: string | undefined;
}

const TOKEN_SECONDS = 12 * 60 * 60;

/** Serves the app until SIGINT or SIGTERM. Returns the exit code. */
export async function dev(
  appFile: string,
  { port, kind, withAuthorizer, dynamodb }: DevOptions,
): Promise<number> {
  limitHeapGrowth();
  // A missing setup file is built as an empty module, so that creating it later triggers a reload.
  const files = [join(dirname(appFile), 'gatebind.local'), checkedFile(appFile)];
  const database = await (dynamodb === undefined ? startDynamoDb() : useDynamoDb(dynamodb));
  const issuer = await createIssuer(TOKEN_SECONDS);
  const refusals = new Map<string | undefined, LogEntry>();
  const current = () => started.then(() => app.current());
  const reference = referenceSite(async () => (await current()).thread);
  // The origins under which the app was called: localhost, 127.0.0.1, or a proxy's port.
  const appOrigins = new Set<string | undefined>();
  const providerOrigin = await startProvider({
    isAppUrl: (url) => isOnThisMachine(url) && appOrigins.has(url.origin),
    users: async () => (await current()).thread.loaded.providerUsers,
  });
  const server = gatewayServer(
    async () => (await current()).gateway,
    (served) => {
      console.log(requestLine(served, refusals.get(served.request.id)));
      refusals.delete(served.request.id);
    },
    (request) => {
      appOrigins.add(URL.parse(`http://${headerValues(request.headers, 'host')[0]}`)?.origin);
      return reference.answer(request);
    },
  );
  const origin = await listen(server, port);
  appOrigins.add(origin);
  const runSecret = newSecret();
  const options = { files, kind, withAuthorizer, origin, providerOrigin, issuer, runSecret };
  const app = new LiveApp(options, (entry) => refusals.set(entry.requestId, entry));

  const gateway = kind === 'rest' ? 'a REST API' : 'an HTTP API';
  const heading = `Serving ${appFile} as ${gateway} at ${origin}\nDynamoDB is at ${database}`;
  const started = new Promise<void>((resolve, reject) => {
    watchApp(files, async (bundle) => {
      if (app.bundle) await app.reload(bundle);
      else if (bundle instanceof UsageError) reject(bundle);
      else await app.start(bundle, heading, origin + reference.address).then(resolve, reject);
      return app.bundle;
    }).catch(reject);
  });

  const stopped = Promise.race(['SIGINT', 'SIGTERM'].map((signal) => once(process, signal)));
  await Promise.race([started, stopped]);
  if (app.bundle && process.stdin.isTTY) {
    console.log('Press Enter for fresh credentials, or Ctrl+C to stop.');
    process.stdin.on('data', () => app.printAgain());
  }
  await stopped;
  return 0;
}

async function listen(server: Server, port: number): Promise<string> {
  try {
    await once(server.listen(port, '127.0.0.1'), 'listening');
  } catch (error) {
    const why =
      Object(error).code === 'EADDRINUSE' ? 'is in use' : `cannot be opened (${messageOf(error)})`;
    throw new UsageError(`Port ${port} ${why}. Choose another with --port.`);
  }
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}
