import { $constructor, $ZodType, type $ZodTypeDef } from 'zod/v4/core';
import { toBigInt, toBoolean, toDate, toMember, toNumber, Unconvertible } from './scalars.ts';
import { definitionOf, type Schema, someSchema, withChildren } from './schema-tree.ts';

/** What values arrive as: all text, or JSON, which lacks only dates and bigints. */
export type Wire = 'text' | 'json';

type Convert = (value: unknown) => unknown;

function converterFor(schema: Schema, wire: Wire): Convert | undefined {
  const definition = definitionOf(schema);
  if ('coerce' in definition && definition.coerce) return refuseAbsent;
  if (definition.type === 'date') return ifPresent(toDate);
  if (definition.type === 'bigint') return ifPresent(toBigInt);
  if (wire === 'json') return undefined;
  if (definition.type === 'number') return onText(toNumber);
  if (definition.type === 'boolean') return onText(toBoolean);
  if (definition.type !== 'enum' && definition.type !== 'literal') return undefined;
  return onText(toMember([...(schema._zod.values ?? [])]));
}

/** `z.coerce` would make an absent value into `false`, or the string "undefined". */
function refuseAbsent(value: unknown): unknown {
  return value === undefined ? new Unconvertible('Required') : value;
}

function ifPresent(convert: Convert): Convert {
  return (value) => (value === undefined ? value : convert(value));
}

function onText(convert: (text: string) => unknown): Convert {
  return (value) => (typeof value === 'string' ? convert(value) : value);
}

interface ConvertedDefinition extends $ZodTypeDef {
  readonly target: Schema;
  readonly convert: Convert;
}

/** Like `z.preprocess`, but it keeps a required field required and a discriminator usable. */
const Converted = /* @__PURE__ */ $constructor<Schema, ConvertedDefinition>(
  'GatebindConverted',
  (instance, definition) => {
    $ZodType.init(instance, definition);
    const { target, convert } = definition;
    instance._zod.values = target._zod.values;
    instance._zod.parse = (payload, context) => {
      const input = payload.value;
      const value = convert(input);
      if (value instanceof Unconvertible) {
        // With `inst` set and no message, one that the schema gives for itself wins.
        payload.issues.push({
          code: 'custom',
          input,
          inst: target,
          params: { unconvertible: value },
        });
        return payload;
      }
      payload.value = value;
      return target._zod.run(payload, context);
    };
  },
);

/**
 * A copy of `root` whose leaves convert their input first. Converting inside the schema, not ahead
 * of it, leaves unions, recursion and error paths to zod.
 */
export function coercing(root: Schema, wire: Wire): Schema {
  const copies = new WeakMap<Schema, Schema>();
  const converts = (schema: Schema) => converterFor(schema, wire) !== undefined;

  // A discriminator is looked up before it is converted, so "1" would not find the option for 1.
  const extrasFor = (schema: Schema) =>
    wire === 'text' && 'discriminator' in schema._zod.def ? { unionFallback: true } : {};

  function copyOf(schema: Schema): Schema {
    let copy = copies.get(schema);
    if (copy) return copy;
    const convert = converterFor(schema, wire);
    if (convert) copy = new Converted({ type: 'custom', target: schema, convert });
    else
      copy = someSchema(schema, converts)
        ? withChildren(schema, copyOf, extrasFor(schema))
        : schema;
    copies.set(schema, copy);
    return copy;
  }

  return copyOf(root);
}
