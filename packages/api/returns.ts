import { describeIssues, type Schema, validator } from '../binder/index.ts';
import {
  type Awaitable,
  andThen,
  type Reply,
  toProblem,
  toReply,
  withBody,
} from '../http/index.ts';

/**
 * Turns a handler's result into a reply that holds only what `returns` declares. Being a reply,
 * data that happens to have a `statusCode` is still sent as data.
 */
export function replier(returns: Schema | undefined): (result: unknown) => Awaitable<Reply> {
  if (!returns) return toReply;
  const validate = validator(returns, 'json');
  return (result) => {
    const given = toReply(result);
    if (given.body === undefined) return given;
    return andThen(validate(given.body), (checked) => {
      if (!checked.issues) return withBody(given, checked.value);
      // As a problem already, so that no error mapper can hide it.
      throw toProblem(
        new Error(`The result does not fit returns: ${describeIssues(checked.issues)}`),
      );
    });
  };
}
