import { type HttpRequest, type Problem, requestState } from '../http/index.ts';
import type { Scheme } from './scheme.ts';

/** What the audit event reports of the search for a caller. */
export interface AuthDecision {
  /** The name of the last scheme that verified a credential. */
  scheme?: string | undefined;
  /** The `id` of the caller that the credential stands for. */
  principal?: string | undefined;
  /** Why the request may pass, if the reason is not a credential that it carries. */
  reason?: string;
  /** The problem with which authentication or a rate limit stopped the request, whatever its status. */
  failure?: Problem;
  isRecorded?: boolean;
}

interface AuthState {
  /** The scheme that accepted the caller. Its name would not do, as two schemes may share a name. */
  scheme?: Scheme;
  /** For an anonymous caller: the 401 to send if a later step turns out to need a caller. */
  anonymous?: Problem;
  /** Absent until a step has looked for a caller. */
  decision?: AuthDecision | undefined;
}

export const authStateOf = requestState<AuthState>('auth', () => ({}));

/** Makes the audit event name a caller whose request may still be refused. */
export function noteCaller(request: HttpRequest, id: string | undefined): void {
  const { decision } = authStateOf(request);
  if (decision) decision.principal = id;
}
