import { checkPositive, unavailable, withDeadline } from '../http/index.ts';
import { once, readSetting, type Setting } from './setting.ts';

/** Calls the user's client, which is made on first use. Every call has a deadline, and every failure is a 503. */
export function storeCall<Given, Client>(
  owner: string,
  { client, timeoutMs = 3000 }: { readonly client: Setting<Given>; readonly timeoutMs?: number },
  adapt: (given: Given) => Client,
): <T>(work: (client: Client) => Promise<T>) => Promise<T> {
  checkPositive(owner, { timeoutMs });
  if (typeof client !== 'function') adapt(client);
  const connect = once(async () => adapt(await readSetting(client)));
  const late = () => new Error(`No answer within ${timeoutMs} ms.`);
  return (work) =>
    withDeadline(connect().then(work), timeoutMs, late).catch((cause: unknown) => {
      throw unavailable(new Error(`A call of ${owner} failed.`, { cause }));
    });
}
