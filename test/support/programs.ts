// Programs that some tests need, and that `npm test` does without. Also the suite's global setup.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const NEEDED_FOR = {
  'redis-server': 'the Redis store',
  mariadbd: 'the MySQL store',
  chromium: 'login and the reference page in a real browser',
};

/** Its path, or `undefined`. Debian keeps servers in /usr/sbin, which a user's PATH may lack. */
export function program(name) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => join(folder, name)).find(existsSync);
}

export function setup() {
  const missing = Object.keys(NEEDED_FOR).filter((name) => !program(name));
  const lines = missing.map(
    (name) => `Left out: the tests of ${NEEDED_FOR[name]}, which need ${name}.`,
  );
  if (missing.length > 0 && process.env.GATEBIND_TEST_ALL) throw new Error(lines.join('\n'));
  return () => {
    for (const line of lines) console.log(line);
  };
}
