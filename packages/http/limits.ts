import { checkOptions, checkPositive } from './options.ts';

/** Bounds on what one request may hold. */
export interface Limits {
  /** The body, after base64 decoding. Default 6 MB. */
  readonly bodyBytes: number;
  /** Nested arrays and objects in a JSON body. Default 64. */
  readonly jsonDepth: number;
  /** Fields in a query or form, and keys in a list of entities. Default 1,000. */
  readonly fields: number;
  /** A token or key. Default 16 KB. */
  readonly credentialBytes: number;
  /** Entries in a problem's `errors`. Default 100. */
  readonly errors: number;
}

const defaults: Limits = {
  bodyBytes: 6 * 1024 * 1024,
  jsonDepth: 64,
  fields: 1000,
  credentialBytes: 16 * 1024,
  errors: 100,
};

export function withDefaultLimits(given: Partial<Limits> = {}): Limits {
  checkOptions('limits', given, Object.keys(defaults));
  const set = Object.entries(given).filter(([, value]) => value !== undefined);
  const limits = { ...defaults, ...Object.fromEntries(set) };
  checkPositive('limits', limits);
  return limits;
}
