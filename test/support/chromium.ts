import { onTestFinished } from 'vitest';
import { program } from './programs.ts';
import { requireTool } from './tools.ts';

const { chromium } = requireTool('playwright-core');

/** A page of a browser that can reach only loopback, for the length of one test. */
export async function newPage(options) {
  const browser = await chromium.launch({
    executablePath: program('chromium'),
    args: [
      '--disable-quic',
      '--no-proxy-server',
      '--host-resolver-rules=MAP localhost 127.0.0.1, MAP *.localhost 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    ],
  });
  onTestFinished(() => browser.close());
  return browser.newPage(options);
}
