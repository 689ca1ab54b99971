import { randomUUID } from 'node:crypto';
import type { Context } from 'aws-lambda';
import { Exchange, isPayloadV2, readOptions, withDeadline } from '../http/index.ts';
import type { LocalApp } from './local-app.ts';
import type { FilledEvent } from './placeholders.ts';

/** One entry of `--json`. */
export interface Outcome {
  readonly file: string;
  readonly source: string;
  readonly method: string;
  readonly path: string | undefined;
  readonly expected: number | undefined;
  readonly ok: boolean;
  readonly status?: number;
  /** What the handler returned, as Lambda would pass it on. */
  readonly response?: unknown;
  /** Set if the handler threw, timed out or gave what its source cannot use. */
  readonly error?: string;
}

// API Gateway's own limit.
const TIMEOUT_MS = 29_000;

export async function runEvent(
  app: LocalApp,
  { file, event, expect, conceal }: FilledEvent,
): Promise<Outcome> {
  const { source, method, event: read } = new Exchange(event, readOptions({}));
  const about = { file, source, method, path: read.rawPath ?? read.path, expected: expect };
  try {
    const response: unknown = JSON.parse(conceal(JSON.stringify(await call(app, event)) ?? 'null'));
    // Payload 2.0 takes a result with no statusCode for the body of a 200.
    const status = Object(response).statusCode ?? (isPayloadV2(source) ? 200 : undefined);
    if (typeof status !== 'number') {
      return {
        ...about,
        ok: false,
        response,
        error: 'The result has no statusCode. Add .use(http()).',
      };
    }
    return {
      ...about,
      ok: expect === undefined ? status < 500 : status === expect,
      status,
      response,
    };
  } catch (error) {
    return {
      ...about,
      ok: false,
      error: conceal((error instanceof Error && error.stack) || String(error)),
    };
  }
}

async function call({ handler }: LocalApp, event: unknown): Promise<unknown> {
  const deadline = Date.now() + TIMEOUT_MS;
  const context: Partial<Context> = {
    awsRequestId: randomUUID(),
    functionName: 'local',
    functionVersion: '$LATEST',
    invokedFunctionArn: `arn:aws:lambda:${process.env.AWS_REGION}:000000000000:function:local`,
    memoryLimitInMB: '1024',
    getRemainingTimeInMillis: () => deadline - Date.now(),
  };
  return withDeadline(
    handler(event, context as Context),
    TIMEOUT_MS,
    () => `The handler timed out after ${TIMEOUT_MS / 1000} s.`,
  );
}
