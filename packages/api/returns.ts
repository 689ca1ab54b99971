import { describeIssues, type Schema, validator } from '../binder/index.ts';
import {
  type Awaitable,
  andThen,
  type Exchange,
  fault,
  type Reply,
  toReply,
  withBody,
} from '../http/index.ts';

/**
 * Turns a handler's result into a reply that holds only what `returns` declares. Being a reply,
 * data that happens to have a `statusCode` is still sent as data.
 */
export function replier(
  returns: Schema | undefined,
): (result: unknown, exchange: Exchange) => Awaitable<Reply> {
  if (!returns) return toReply;
  const validate = validator(returns, 'json');
  return (result, exchange) => {
    const given = toReply(result);
    if (given.body === undefined) return given;
    exchange.probe?.enter(exchange, 'returns');
    return andThen(validate(given.body), (checked) => {
      if (!checked.issues) return withBody(given, checked.value);
      throw fault(`The result does not fit returns: ${describeIssues(checked.issues)}`);
    });
  };
}
