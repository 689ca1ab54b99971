/** A value, or a function that gives it on first use, so that importing an app needs no secret. */
export type Setting<T> = T | (() => T | Promise<T>);

export function readSetting<T>(setting: Setting<T>): T | Promise<T> {
  return isLazy(setting) ? setting() : setting;
}

export function isLazy<T>(setting: Setting<T>): setting is () => T | Promise<T> {
  return typeof setting === 'function';
}

/** A reader of `setting` through `check`. One that is known now is checked now, at start-up. */
export function checkedSetting<T, R>(
  setting: Setting<T>,
  check: (value: T) => R,
): () => Promise<R> {
  if (isLazy(setting)) return async () => check(await setting());
  const checked = check(setting);
  return async () => checked;
}

/** Shares one run of `load` among all callers. A failure is not kept, so the next caller tries again. */
export function once<T>(load: () => Promise<T>): () => Promise<T> {
  let result: Promise<T> | undefined;
  return () => {
    result ??= load().catch((error: unknown) => {
      result = undefined;
      throw error;
    });
    return result;
  };
}
