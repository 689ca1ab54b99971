import {
  alternativesOf,
  definitionOf,
  type FieldShape,
  fieldShape,
  isMapSchema,
  membersOf,
  type Schema,
} from '../binder/index.ts';

/** What some schemas, any one of which may apply, want of the text at one place in a tree. */
export interface Layout extends FieldShape {
  readonly takesObject: boolean;
  /** Whether it would take a lone value as something other than an object. */
  readonly takesText: boolean;
  /** Whether the schema says nothing, so that the tree's own shape stands. */
  readonly isOpen: boolean;
  readonly byName: ReadonlyMap<string, readonly Schema[]>;
  readonly rest: readonly Schema[];
  itemAt(index: number): readonly Schema[];
}

const ofOne = new WeakMap<object, Layout>();

/** For one body. Layouts of several schemas are not kept longer: in a recursive union they have no end. */
export function layouts(): (schemas: readonly Schema[]) => Layout {
  const ofSeveral = new WeakMap<object, Layout>();
  return (schemas) => {
    const [known, key] =
      schemas[0] && schemas.length === 1 ? [ofOne, schemas[0]] : [ofSeveral, schemas];
    const layout = known.get(key) ?? layoutOf(schemas);
    known.set(key, layout);
    return layout;
  };
}

function layoutOf(schemas: readonly Schema[]): Layout {
  const options = [...new Set(schemas.flatMap(alternativesOf))];
  const definitions = options.map(definitionOf);
  const isOneOf = (types: string[]) => (one: { type: string }) => types.includes(one.type);
  const isShaped = isOneOf(['object', 'record', 'array', 'tuple', 'null', 'undefined']);
  const itemsAt = (index: number) =>
    definitions.flatMap((one) => {
      if (one.type === 'tuple') return one.items[index] ?? one.rest ?? [];
      return one.type === 'array' ? one.element : [];
    });
  const longest = Math.max(
    0,
    ...definitions.map((one) => (one.type === 'tuple' ? one.items.length : 0)),
  );
  const items = Array.from({ length: longest + 1 }, (_, index) => itemsAt(index));
  return {
    ...fieldShape(options),
    ...membersOf(options),
    takesObject: options.some(isMapSchema),
    takesText: !definitions.every(isShaped),
    isOpen:
      options.length === 0 ||
      definitions.some(isOneOf(['any', 'unknown', 'never', 'transform', 'custom'])),
    itemAt: (index) => items[Math.min(index, longest)] ?? [],
  };
}
