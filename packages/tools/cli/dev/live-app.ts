import { type LogEntry, withDeadline } from '../../../runtime/http/index.ts';
import type { Gateway } from '../../emulator/index.ts';
import { messageOf, type UsageError } from '../../local/index.ts';
import { printable } from '../terminal.ts';
import { type AppThread, startThread } from './app-thread.ts';
import { gatewayFor } from './dev-gateway.ts';
import type { WorkerOptions } from './dev-protocol.ts';

type FixedOptions = Omit<WorkerOptions, 'bundle' | 'lastFingerprint' | 'isSeeded'>;

const RELOAD_WAIT_MS = 10_000;

/** Serves the latest build of the app that loaded, behind its local gateway. */
export class LiveApp {
  readonly #options: FixedOptions;
  readonly #onRefusal: (entry: LogEntry) => void;
  #running: { thread: AppThread; gateway: Gateway; bundle: string } | undefined;
  #hasCrashed = false;
  #isSeeded = false;
  #lastFingerprint: string | undefined;
  // Loads run one at a time, and a request waits for any load in progress.
  #queue: Promise<void> = Promise.resolve();

  constructor(options: FixedOptions, onRefusal: (entry: LogEntry) => void) {
    this.#options = options;
    this.#onRefusal = onRefusal;
  }

  /** The bundle being served. Its file must be kept, for a restart after a crash. */
  get bundle(): string | undefined {
    return this.#running?.bundle;
  }

  /** Rejects if the app does not load. */
  start(bundle: string, heading: string, referenceUrl: string): Promise<void> {
    this.#queue = this.#load(bundle, heading, referenceUrl);
    return this.#queue;
  }

  /** If the new build fails, prints the error and keeps serving the old build. */
  reload(bundle: string | UsageError): Promise<void> {
    return this.#enqueue(async () => {
      if (typeof bundle !== 'string') throw bundle;
      await this.#load(bundle, 'Reloaded.');
    });
  }

  printAgain(): Promise<void> {
    return this.#enqueue(() => {
      this.#lastFingerprint = undefined;
      return this.#load(String(this.bundle), 'Reloaded.');
    });
  }

  /** As on Lambda, an app that has crashed starts again only when a request comes. */
  async current(): Promise<{ readonly thread: AppThread; readonly gateway: Gateway }> {
    const ready = this.#enqueue(async () => {
      if (this.#hasCrashed) await this.#load(String(this.bundle), 'Restarted.');
    });
    // If a new build hangs while loading, the old build answers.
    await withDeadline(ready, RELOAD_WAIT_MS, () => undefined).catch(() => undefined);
    if (!this.#running) throw new Error('The app is not running.');
    return this.#running;
  }

  #enqueue(step: () => Promise<void>): Promise<void> {
    this.#queue = this.#queue.then(step).catch((error: unknown) => {
      console.error(printable(`${messageOf(error)}\nThe change was not loaded.`));
    });
    return this.#queue;
  }

  async #load(bundle: string, title: string, referenceUrl?: string): Promise<void> {
    const state = { bundle, lastFingerprint: this.#lastFingerprint, isSeeded: this.#isSeeded };
    const thread = await startThread({ ...this.#options, ...state }, this.#onRefusal, (reason) => {
      this.#hasCrashed = true;
      console.error(printable(reason));
    });
    this.#running?.thread.retire();
    this.#running = { thread, gateway: gatewayFor(this.#options.kind, thread), bundle };
    this.#hasCrashed = false;
    const { curl, fingerprint, hasRoutes, hasSeed, signInLinks } = thread.loaded;
    this.#isSeeded ||= hasSeed;
    this.#lastFingerprint = fingerprint;
    const link = referenceUrl && hasRoutes ? `\nTry the routes at ${referenceUrl}` : '';
    const samples = curl === undefined ? [] : [...signInLinks, '', curl, ''];
    console.log(printable([title + link, ...samples].join('\n')));
  }
}
