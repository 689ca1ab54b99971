import { checkOptions, type Principal } from '../http/index.ts';
import { completeIdentity, type Identity } from './scheme.ts';
import { hashSecret, sameHash } from './secrets.ts';
import { isLazy, once, readSetting, type Setting } from './setting.ts';

interface StaticKey extends Omit<Identity, 'id'> {
  readonly secret: Setting<string>;
  readonly claims?: Principal['claims'];
}

/** Keys by name. The name is the principal's `id`. */
export type StaticKeys = Readonly<Record<string, Setting<string> | StaticKey>>;

export function staticKeys(keys: Setting<StaticKeys>) {
  // Whatever is known now is checked now, so that a mistake shows at start-up.
  if (!isLazy(keys)) checkSecrets(entriesOf(keys).filter(({ secret }) => !isLazy(secret)));

  const load = once(async () => {
    const entries = entriesOf(await readSetting(keys));
    const read = await Promise.all(
      entries.map(async (entry) => ({ ...entry, secret: await readSetting(entry.secret) })),
    );
    checkSecrets(read);
    return read.map((entry) => ({ ...entry, hash: hashSecret(entry.secret) }));
  });

  return {
    async find(key: string) {
      const hash = hashSecret(key);
      // Every key is compared, so the time taken does not tell which one matched.
      const [match] = (await load()).filter((entry) => sameHash(entry.hash, hash));
      // A copy, so that a handler which edits its principal changes no later request.
      return match && structuredClone(match.holder);
    },
    async secretOf(id: string): Promise<string> {
      const entry = (await load()).find(({ holder }) => holder.id === id);
      if (!entry) throw new Error(`apiKey() has no key named "${id}".`);
      return entry.secret;
    },
  };
}

function entriesOf(keys: StaticKeys) {
  if (
    typeof keys !== 'object' ||
    keys === null ||
    Array.isArray(keys) ||
    !Object.keys(keys).length
  ) {
    throw new TypeError('apiKey(): keys must be an object that names at least one key.');
  }
  return Object.entries(keys).map(([id, given]) => {
    const key: StaticKey = typeof given === 'object' ? given : { secret: given };
    const owner = `apiKey() key "${id}"`;
    checkOptions(owner, key, ['secret', 'roles', 'scopes', 'claims']);
    const holder = { ...completeIdentity(owner, { ...key, id }), claims: key.claims ?? {} };
    return { holder, secret: key.secret };
  });
}

function checkSecrets(entries: readonly { holder: Identity; secret: unknown }[]): void {
  const owners = new Map<unknown, string>();
  for (const { holder, secret } of entries) {
    if (typeof secret !== 'string' || secret === '' || secret !== secret.trim()) {
      throw new TypeError(
        `apiKey() key "${holder.id}" is unset, empty or has white space around it. ` +
          'Give a secret that is known only at run time as a function.',
      );
    }
    if (owners.has(secret)) {
      throw new TypeError(
        `apiKey() keys "${owners.get(secret)}" and "${holder.id}" have the same secret.`,
      );
    }
    owners.set(secret, holder.id);
  }
}
