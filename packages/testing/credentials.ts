import type { Authorizer } from '../api/index.ts';
import { completeIdentity, type LocalCaller, type Scheme } from '../auth/index.ts';
import { checkOptions } from '../http/index.ts';
import {
  createIssuer,
  type LambdaEvent,
  type LocalIssuer,
  messageOf,
  mint,
  schemeToSignIn,
  signedIn,
  withSignature,
} from '../local/index.ts';
import type { CallOptions, TestCaller } from './call-options.ts';
import { hasLocalAws, provideForApp } from './local-aws.ts';
import { replacementsOf, type Swap } from './swap.ts';

const TOKEN_SECONDS = 300;

let issuer: Promise<LocalIssuer> | undefined;

export function checkCaller(owner: string, caller: TestCaller) {
  checkOptions(owner, caller, ['scheme', 'id', 'roles', 'scopes', 'claims']);
  return completeIdentity(owner, caller);
}

/** What a credential is made for. */
interface Occasion {
  readonly authorizer: Authorizer | undefined;
  readonly swaps: readonly Swap[];
  readonly event?: LambdaEvent;
}

async function find(wanted: Scheme | string | undefined, { authorizer, event }: Occasion) {
  const schemes = (await provideForApp()).filter((one) => 'scheme' in one);
  return schemeToSignIn(schemes, wanted, event, authorizer);
}

export async function credentialFor(owner: string, caller: TestCaller, occasion: Occasion) {
  checkCaller(owner, caller);
  try {
    const declared = await find(caller.scheme, occasion);
    const { scheme } = declared;
    const isSwapped = replacementsOf(scheme.store, occasion.swaps).length > 0;
    // It would otherwise go to whichever AWS account the machine is signed in to.
    if (scheme.store?.table && !isSwapped && !hasLocalAws()) {
      throw new Error(
        `"${scheme.name}" keeps its credentials in DynamoDB. Await startLocalAws() first, or swap its store.`,
      );
    }
    issuer ??= createIssuer(TOKEN_SECONDS);
    const { scheme: _, ...holder } = caller;
    return { scheme, credential: await mint(declared, holder as LocalCaller, await issuer) };
  } catch (cause) {
    throw new Error(`${owner}: ${messageOf(cause)}`, { cause });
  }
}

export async function withCredentials(
  given: LambdaEvent,
  { signIn, signWith, swaps = [] }: CallOptions,
  authorizer: Authorizer | undefined,
): Promise<LambdaEvent> {
  const occasion = { authorizer, swaps, event: given };
  const made = signIn && (await credentialFor('signIn', signIn, occasion));
  const event = made ? signedIn(given, made.scheme, made.credential) : given;
  try {
    return signWith ? await withSignature(event, await find(signWith, occasion)) : event;
  } catch (cause) {
    throw new Error(`signWith: ${messageOf(cause)}`, { cause });
  }
}
