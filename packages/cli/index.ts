import { parseArgs } from 'node:util';
import { messageOf, UsageError } from '../local/index.ts';
import { HELP, OVERVIEW } from './help.ts';
import { printable } from './report.ts';

const OPTIONS = {
  help: { type: 'boolean', short: 'h' },
  json: { type: 'boolean' },
  port: { type: 'string' },
  gateway: { type: 'string' },
  'no-authorizer': { type: 'boolean' },
  dynamodb: { type: 'string' },
  table: { type: 'string' },
  role: { type: 'string', multiple: true },
  scope: { type: 'string', multiple: true },
  claims: { type: 'string' },
  expires: { type: 'string' },
  prefix: { type: 'string' },
} as const;

type Flags = ReturnType<typeof parse>['values'];

const COMMANDS = { invoke: runInvoke, dev: runDev, keys: runKeys };

/** Runs the command line, and gives its exit code. */
export async function run(args: string[]): Promise<number> {
  try {
    const { values, positionals } = parse(args);
    const [command, ...rest] = positionals;
    if (values.help) {
      console.log(isCommand(command) ? HELP[command] : OVERVIEW);
      return 0;
    }
    if (command === undefined) throw new UsageError(`Name a command.\n\n${OVERVIEW}`);
    if (!isCommand(command))
      throw new UsageError(`There is no command "${command}".\n\n${OVERVIEW}`);
    return await COMMANDS[command](rest, values);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    console.error(printable(error.message));
    return 2;
  }
}

async function runInvoke([app, ...events]: string[], flags: Flags): Promise<number> {
  allowOnly('invoke', flags, ['json']);
  if (!app || events.length === 0) throw misuse('invoke', 'invoke needs an app and an event.');
  if (/\.json$/i.test(app)) throw misuse('invoke', 'Name the app first, then the events.');
  const { invoke } = await import('./invoke.ts');
  return invoke(app, events, flags.json === true);
}

async function runDev([app, extra]: string[], flags: Flags): Promise<number> {
  allowOnly('dev', flags, ['port', 'gateway', 'no-authorizer', 'dynamodb']);
  const { port = '3000', gateway: kind = 'rest', dynamodb } = flags;
  if (!app || extra !== undefined) throw misuse('dev', 'dev needs one app.');
  if (!/^\d+$/.test(port) || Number(port) > 65_535)
    throw misuse('dev', '--port takes a number from 0 to 65535.');
  if (kind !== 'rest' && kind !== 'http') throw misuse('dev', '--gateway takes rest or http.');
  const { dev } = await import('./dev.ts');
  return dev(app, { port: Number(port), kind, dynamodb, withAuthorizer: !flags['no-authorizer'] });
}

async function runKeys([action, ...subjects]: string[], flags: Flags): Promise<number> {
  if (action !== 'create' && action !== 'list' && action !== 'revoke') {
    throw misuse('keys', 'keys needs create, list or revoke.');
  }
  const own = {
    create: ['json', 'role', 'scope', 'claims', 'expires', 'prefix'],
    list: ['json'],
    revoke: [],
  };
  allowOnly('keys', flags, ['table', 'dynamodb', ...own[action]], `keys ${action}`);
  if (subjects.length !== (action === 'list' ? 0 : 1) || subjects[0] === '') {
    const needs = {
      create: "one holder, the principal's id",
      list: 'no argument',
      revoke: 'one key id',
    };
    throw misuse('keys', `keys ${action} takes ${needs[action]}.`);
  }
  const { keys } = await import('./keys.ts');
  return keys(action, subjects[0] ?? '', flags);
}

function isCommand(name: string | undefined): name is keyof typeof COMMANDS {
  return name !== undefined && Object.hasOwn(COMMANDS, name);
}

function misuse(command: keyof typeof COMMANDS, message: string): UsageError {
  return new UsageError(`${message}\n\n${HELP[command]}`);
}

function allowOnly(
  command: keyof typeof COMMANDS,
  flags: object,
  known: readonly string[],
  name: string = command,
): void {
  const stray = Object.keys(flags).find((flag) => !known.includes(flag));
  if (stray) throw misuse(command, `${name} has no option --${stray}.`);
}

function parse(args: string[]) {
  try {
    return parseArgs({ args, options: OPTIONS, allowPositionals: true });
  } catch (error) {
    const command = args.find(isCommand);
    throw new UsageError(
      `${messageOf(error).split(/\.\s/)[0]}.\n\n${command ? HELP[command] : OVERVIEW}`,
    );
  }
}
