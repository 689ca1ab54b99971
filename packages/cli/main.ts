#!/usr/bin/env node
import { run } from './index.ts';

// On Node 20 the SDK's notice about its own future versions would bury the result.
process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

run(process.argv.slice(2)).then((code) => {
  // The app may hold sockets or timers open, so exit, but only once a pipe has taken all the output.
  process.stdout.write('', () => process.stderr.write('', () => process.exit(code)));
});
