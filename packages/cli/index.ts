import { parseArgs } from 'node:util';
import { printable } from './report.ts';
import { messageOf, UsageError } from './usage-error.ts';

const HELP = `Usage: gatebind invoke <app.ts> <event.json | folder>... [--json]

Runs events through a module that exports "api" or "handler", on an embedded DynamoDB.
A folder stands for the .json files in it, in the order of their names.

  --json      print one JSON array, with an entry for each event
  -h, --help  print this

Exit codes:
  0  every event got the status that it expects; or, if it names none, one below 500
  1  some event did not, or the invocation failed
  2  the command, the app or an event file is broken`;

/** Runs the command line, and gives its exit code. */
export async function run(args: string[]): Promise<number> {
  try {
    const { values, positionals } = parse(args);
    const [command, app, ...events] = positionals;
    if (values.help) {
      console.log(HELP);
      return 0;
    }
    if (command === undefined) throw new UsageError(`Name a command.\n\n${HELP}`);
    if (command !== 'invoke') throw new UsageError(`There is no command "${command}".\n\n${HELP}`);
    if (!app || events.length === 0)
      throw new UsageError(`invoke needs an app and an event.\n\n${HELP}`);
    if (/\.json$/i.test(app))
      throw new UsageError(`Name the app first, then the events.\n\n${HELP}`);
    const { invoke } = await import('./invoke.ts');
    return await invoke(app, events, values.json === true);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    console.error(printable(error.message));
    return 2;
  }
}

function parse(args: string[]) {
  const options = { json: { type: 'boolean' }, help: { type: 'boolean', short: 'h' } } as const;
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new UsageError(`${messageOf(error).split('. ')[0]}.\n\n${HELP}`);
  }
}
