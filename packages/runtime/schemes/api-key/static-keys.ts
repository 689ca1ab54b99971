import {
  completeIdentity,
  type Grant,
  hashSecret,
  type Identity,
  sameHash,
} from '../../auth/index.ts';
import { checkOptions, type Principal } from '../../http/index.ts';
import {
  isLazy,
  once,
  readSetting,
  referenceOf,
  rotates,
  type Setting,
} from '../../settings/index.ts';

interface StaticKey extends Omit<Identity, 'id'> {
  readonly secret: Setting<string>;
  readonly claims?: Principal['claims'];
}

/** Keys by name. The name is the principal's `id`. */
export type StaticKeys = Readonly<Record<string, Setting<string> | StaticKey>>;

export function staticKeys(keys: Setting<StaticKeys>) {
  // Literal secrets are checked now, so that a mistake shows at start-up.
  const listed = isLazy(keys) ? [] : entriesOf(keys);
  checkSecrets(listed.filter(({ secret }) => !isLazy(secret)));

  const loadFirst = once(async () =>
    hashed(await Promise.all(entriesOf(await readSetting(keys)).map(withValue))),
  );

  let latest: ReturnType<typeof hashed> | undefined;

  /** Reads each secret that can rotate, and hashes the keys again only if a value has changed. */
  async function load() {
    const known = latest ?? (await loadFirst());
    if (!known.some(({ secret }) => rotates(secret))) return known;
    const read = await Promise.all(
      known.map((one) => (rotates(one.secret) ? withValue(one) : one)),
    );
    if (read.every(({ value }, index) => value === known[index]?.value)) return known;
    latest = hashed(read);
    return latest;
  }

  return {
    settings: isLazy(keys)
      ? [keys]
      : listed.flatMap(({ holder: { id, roles, scopes }, secret }) => [
          { id, roles, scopes },
          isLazy(secret) ? secret : null,
        ]),
    extras: { claims: Object.fromEntries(listed.map(({ holder }) => [holder.id, holder.claims])) },
    realm: [isLazy(keys) ? keys : 'written'],
    /** Leaves a listed key's claims out of the authorizer context, as the handler has the list too. */
    toContextGrant(grant: Grant): Grant {
      const entry = listed.find(({ holder }) => holder.id === grant.id);
      return entry ? { ...grant, claims: null, origin: originOf(entry) } : grant;
    },
    /** Restores the claims. Gives `undefined` if the grant's id belongs to a different key here. */
    fromContextGrant(grant: Grant, key: string): Grant | undefined {
      if (isLazy(keys)) return grant;
      const entry = listed.find(({ holder }) => holder.id === grant.id);
      if (!entry || originOf(entry) !== grant.origin) return undefined;
      const isSame = isLazy(entry.secret) || sameHash(hashSecret(entry.secret), hashSecret(key));
      return isSame ? structuredClone(entry.holder) : undefined;
    },
    async find(key: string) {
      const hash = hashSecret(key);
      // Every key is compared, so the time taken does not tell which one matched.
      const [match] = (await load()).filter((entry) => sameHash(entry.hash, hash));
      // A copy, so that a handler which edits its principal cannot affect a later request.
      return match && structuredClone(match.holder);
    },
    holders: async () => (await load()).map(({ holder }) => holder),
    async secretOf(id: string): Promise<string> {
      const entry = (await load()).find(({ holder }) => holder.id === id);
      if (!entry) throw new Error(`apiKey() has no key named "${id}".`);
      return entry.value;
    },
  };
}

type Entry = ReturnType<typeof entriesOf>[number];

function originOf({ secret }: Entry): string {
  return isLazy(secret) ? JSON.stringify(referenceOf(secret) ?? 'function') : 'literal';
}

async function withValue(entry: Entry) {
  return { ...entry, value: await readSetting(entry.secret) };
}

function hashed(entries: readonly (Entry & { value: string })[]) {
  checkSecrets(entries.map(({ holder, value }) => ({ holder, secret: value })));
  return entries.map((entry) => ({ ...entry, hash: hashSecret(entry.value) }));
}

function entriesOf(keys: StaticKeys) {
  const isMap = typeof keys === 'object' && keys !== null && !Array.isArray(keys);
  if (!isMap || Object.keys(keys).length === 0) {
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
          'If the secret is known only at run time, give a function that returns it.',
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
