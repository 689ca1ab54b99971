import { newSecret } from '../auth/index.ts';
import { isAuthorizerEvent } from '../http/index.ts';
import { createIssuer, type Lambda, startDynamoDb, UsageError } from '../local/index.ts';
import { buildAndImport } from './bundle.ts';
import { type EventFile, readEventFiles } from './event-file.ts';
import { filesOf, type LocalApp, startApp } from './local-app.ts';
import { type FilledEvent, fillEvent } from './placeholders.ts';
import { describeOutcome, summarise } from './report.ts';
import { runAuthorizer } from './run-authorizer.ts';
import { type Outcome, runEvent } from './run-event.ts';

const TOKEN_SECONDS = 300;

/** Runs the events in order, against one set of tables. Gives the exit code. */
export async function invoke(
  appFile: string,
  eventPaths: readonly string[],
  json: boolean,
): Promise<number> {
  const files = readEventFiles(eventPaths);
  // Standard output is for the report alone, whichever logger the app uses.
  const print = process.stdout.write.bind(process.stdout);
  const write = process.stderr.write.bind(process.stderr);
  const events: FilledEvent[] = [];
  const concealed = (chunk: unknown, ...rest: []) =>
    write(
      typeof chunk === 'string'
        ? events.reduce((text, { conceal }) => conceal(text), chunk)
        : (chunk as Uint8Array),
      ...rest,
    );
  process.stdout.write = concealed;
  process.stderr.write = concealed;
  try {
    const sources = filesOf(appFile);
    await startDynamoDb();
    const app = await startApp({
      files: sources,
      load: () => buildAndImport(sources),
      runSecret: newSecret(),
    });
    const issuer = await createIssuer(TOKEN_SECONDS);
    for (const file of files) {
      functionFor(file, app, appFile);
      events.push(await fillEvent(file, app.schemes, issuer));
    }
    const outcomes: Outcome[] = [];
    for (const event of events) {
      const lambda = functionFor(event, app, appFile);
      const outcome = await (isAuthorizerEvent(event.event)
        ? runAuthorizer(lambda, app, event)
        : runEvent(lambda, event));
      outcomes.push(outcome);
      if (!json) print(`${describeOutcome(outcome)}\n\n`);
    }
    print(`${json ? JSON.stringify(outcomes, null, 2) : summarise(outcomes)}\n`);
    return outcomes.every((outcome) => outcome.ok) ? 0 : 1;
  } finally {
    process.stdout.write = print;
  }
}

function functionFor({ file, event }: EventFile, app: LocalApp, appFile: string): Lambda {
  const name = isAuthorizerEvent(event) ? 'authorizer' : 'handler';
  if (app[name]) return app[name];
  throw new UsageError(
    `${file} is for ${name === 'handler' ? 'a' : 'an'} ${name}, but ${appFile} exports none.`,
  );
}
