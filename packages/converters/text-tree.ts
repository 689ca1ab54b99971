import { invalidBody } from '../http/index.ts';

/** The field that holds an element's own text, where the element is an object. */
export const TEXT = '#text';

/** Text under names, as in an XML element. Any name may come more than once. */
export class Branch {
  readonly fields = new Map<string, Tree[]>();
  readonly isElement: boolean;
  /** The names that are XML elements, and not attributes. */
  readonly elements = new Set<string>();
  /** What an XML element holds beside those. */
  text = '';

  constructor(isElement = false) {
    this.isElement = isElement;
  }

  add(name: string, value: Tree): void {
    const values = this.fields.get(name);
    if (values) values.push(value);
    else this.fields.set(name, [value]);
  }
}

/** A value that is not text, such as `null`, and so goes to the schema as it is. */
export interface Ready {
  readonly value: unknown;
}

export type Tree = string | Branch | Ready | readonly Tree[];

export function isList(tree: Tree | undefined): tree is readonly Tree[] {
  return Array.isArray(tree);
}

/** What a converter of the user's own has read. */
export function treeOf(value: unknown, limit: number, depth = 1): Tree {
  if (typeof value === 'string') return value;
  const isObject =
    typeof value === 'object' &&
    value !== null &&
    [null, Object.prototype].includes(Object.getPrototypeOf(value));
  if (!isObject && !Array.isArray(value)) return { value };
  if (depth > limit) throw invalidBody(`Nested more than ${limit} levels deep`);
  if (Array.isArray(value)) return value.map((item) => treeOf(item, limit, depth + 1));
  const branch = new Branch();
  for (const [name, field] of Object.entries(value))
    branch.add(name, treeOf(field, limit, depth + 1));
  return branch;
}
