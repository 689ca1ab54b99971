import { hashSecret, sameHash } from '../auth/index.ts';
import type { HttpRequest } from '../http/index.ts';
import { refreshStateFor, refreshTokenOf } from '../schemes/session/index.ts';
import type { Families, Family } from './refresh-families.ts';

interface Sent {
  readonly token: string;
  readonly request: HttpRequest;
  /** When the request began, so that a slow request does not outlast the grace period. */
  readonly sentAt: number;
}

type Standing =
  | { readonly is: 'unspent' }
  | { readonly is: 'reused' }
  /** The token has been spent for `successor`, by this request or within the grace period. */
  | { readonly is: 'rotated' | 'repeated'; readonly successor: string };

/** Judges and spends refresh tokens. */
export function rotation(families: Families, graceSeconds: number) {
  const isUnspent = (token: string, { state }: Family) =>
    sameHash(hashSecret(token), state.tokenHash);

  /** Under a grace period a successor is an HMAC of its token, so it can be given again unstored. */
  const derivedFrom = async (token: string, { familySecret }: Family) =>
    (await families.macsOf(token)).map((mac) => refreshTokenOf(familySecret, mac));

  async function standingOf({ token, sentAt }: Sent, family: Family): Promise<Standing> {
    if (isUnspent(token, family)) return { is: 'unspent' };
    const isRecent = graceSeconds > 0 && sentAt < family.state.issuedAt + graceSeconds * 1000;
    const candidates = isRecent ? await derivedFrom(token, family) : [];
    const successor = candidates.find((one) => isUnspent(one, family));
    return successor ? { is: 'repeated', successor } : { is: 'reused' };
  }

  /** Spends a token that was unspent when `family` was read. */
  async function spend(sent: Sent, family: Family): Promise<Standing | { refused: string }> {
    const { token, request } = sent;
    const [successor = refreshTokenOf(family.familySecret)] =
      graceSeconds > 0 ? await derivedFrom(token, family) : [];
    const next = refreshStateFor(successor, family.nextSeal);
    let failure: unknown;
    try {
      if (await family.rotate(next)) return { is: 'rotated', successor };
    } catch (error) {
      failure = error;
    }
    // The write may have been applied all the same: its answer was lost, or the store's client sent it
    // again and the second attempt failed the condition. Only the record can tell.
    const now = await families.find(token, request);
    if ('refused' in now) return now;
    if (now.record.refresh === next) return { is: 'rotated', successor };
    const standing = await standingOf(sent, now);
    if (standing.is !== 'unspent') return standing;
    throw failure ?? new Error("The session store's rotate() refused a state that it still holds.");
  }

  return { standingOf, spend };
}
