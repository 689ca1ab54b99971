import { type AuthDecision, authStateOf } from '../auth/index.ts';
import { type HttpRequest, toProblem } from '../http/index.ts';

/**
 * Runs the credential check of a public route, and makes its outcome the request's audit event.
 * `check` may add the principal and the reason to the decision.
 */
export async function audited<T>(
  request: HttpRequest,
  decision: AuthDecision,
  check: (decision: AuthDecision) => Promise<T>,
): Promise<T> {
  authStateOf(request).decision = decision;
  try {
    return await check(decision);
  } catch (error) {
    decision.failure = toProblem(error);
    throw error;
  }
}
