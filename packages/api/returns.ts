import { describeIssues, type Schema, validator } from '../binder/index.ts';
import { type Awaitable, andThen, Reply, toReply } from '../http/index.ts';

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
      if (!checked.issues) return new Reply(checked.value, given);
      throw new Error(`The result does not fit returns: ${describeIssues(checked.issues)}`);
    });
  };
}
