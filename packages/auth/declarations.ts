import { channel } from 'node:diagnostics_channel';
import type { Identity } from './scheme.ts';

export interface LocalCaller extends Identity {
  readonly claims?: Readonly<Record<string, unknown>> | undefined;
}

/** What an app has declared, and what a local run needs in order to stand in for AWS. */
export type Declaration =
  | { readonly kind: 'table'; definition(): object }
  | {
      readonly kind: 'secret';
      readonly name: string;
      /** A working API key or session token for this caller. */
      mint(caller: LocalCaller): Promise<string>;
    }
  | {
      readonly kind: 'jwt';
      readonly name: string;
      /** Trusts a public key in this process, and gives the claims that a token for `caller` needs. */
      trust(publicKey: object, caller: LocalCaller): Promise<Record<string, unknown>>;
    };

/**
 * The command line subscribes to this channel before it imports an app, and so finds the schemes
 * and tables even inside a plain Middy handler. Nothing subscribes in a deployed function, and no
 * event or environment variable can.
 */
export const DECLARATIONS = 'gatebind:declarations';

export function declare(declaration: Declaration): void {
  channel(DECLARATIONS).publish(declaration);
}
