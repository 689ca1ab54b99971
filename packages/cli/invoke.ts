import { readEventFiles } from './event-file.ts';
import { startApp } from './local-app.ts';
import { type FilledEvent, fillEvent } from './placeholders.ts';
import { describeOutcome, summarise } from './report.ts';
import { type Outcome, runEvent } from './run-event.ts';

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
    const app = await startApp(appFile);
    for (const file of files) events.push(await fillEvent(file, app.schemes));
    const outcomes: Outcome[] = [];
    for (const event of events) {
      const outcome = await runEvent(app, event);
      outcomes.push(outcome);
      if (!json) print(`${describeOutcome(outcome)}\n\n`);
    }
    print(`${json ? JSON.stringify(outcomes, null, 2) : summarise(outcomes)}\n`);
    return outcomes.every((outcome) => outcome.ok) ? 0 : 1;
  } finally {
    process.stdout.write = print;
  }
}
