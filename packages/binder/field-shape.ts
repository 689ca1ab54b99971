import { alternativesOf, childrenOf, definitionOf, type Schema } from './schema-tree.ts';

/** How a schema wants the values that were sent under one name. */
export interface FieldShape {
  readonly takesList: boolean;
  readonly takesScalar: boolean;
  /** Whether an empty value is a value, rather than an absent one. */
  readonly takesEmpty: boolean;
}

/** How an object schema wants a whole query, form, or set of headers or cookies. */
export interface MapShape {
  readonly declared: ReadonlyMap<string, FieldShape>;
  /** For names that it does not declare, if it looks at those. */
  readonly rest: FieldShape | undefined;
}

const isA = (schema: Schema, ...types: string[]) => types.includes(definitionOf(schema).type);
const isList = (schema: Schema) => isA(schema, 'array', 'tuple');
export const isOpen = (schema: Schema) =>
  isA(schema, 'any', 'unknown', 'never', 'transform', 'custom');

export function fieldShape(schemas: readonly Schema[]): FieldShape {
  const options = schemas.flatMap(alternativesOf);
  const scalars = options.filter((option) => !isList(option) && !isA(option, 'undefined', 'null'));
  const elements = options.filter(isList).flatMap(childrenOf).flatMap(alternativesOf);
  return {
    takesList: options.some((option) => isList(option) || isA(option, 'any', 'unknown', 'never')),
    takesScalar: scalars.length > 0,
    takesEmpty: [...scalars, ...elements].some(
      (leaf) =>
        isA(leaf, 'string', 'template_literal') || isOpen(leaf) || leaf._zod.values?.has(''),
    ),
  };
}

export function isMapSchema(schema: Schema): boolean {
  return alternativesOf(schema).some((option) => isA(option, 'object', 'record'));
}

export function mapShape(schema: Schema): MapShape {
  const { byName, rest } = membersOf([schema]);
  return {
    declared: new Map([...byName].map(([name, fields]) => [name, fieldShape(fields)])),
    rest: rest.length > 0 ? fieldShape(rest) : undefined,
  };
}

/** The schemas that each field of an object may have to fit, and those for names not declared. */
export function membersOf(schemas: readonly Schema[]) {
  const byName = new Map<string, Schema[]>();
  const rest: Schema[] = [];
  for (const option of schemas.flatMap(alternativesOf)) {
    const definition = definitionOf(option);
    if (definition.type === 'record') rest.push(definition.valueType);
    if (isOpen(option)) rest.push(option);
    if (definition.type !== 'object') continue;
    if (definition.catchall) rest.push(definition.catchall);
    for (const [name, field] of Object.entries(definition.shape)) {
      byName.set(name, [...(byName.get(name) ?? []), field]);
    }
  }
  return { byName, rest };
}
