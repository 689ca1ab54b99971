import {
  type Awaitable,
  andThen,
  errorName,
  type FieldError,
  type Fields,
  invalid,
  type Location,
  Problem,
} from '../http/index.ts';
import { accepted } from './failure.ts';
import { type FieldShape, fieldShape, type MapShape, mapShape } from './field-shape.ts';
import type { Schema } from './schema-tree.ts';
import { validator } from './validator.ts';

export interface FieldOptions {
  /** Also reads `a,b` as a list of two. */
  readonly comma?: boolean;
}

/** Binds the field `name`, or with no name all of them, from values that are all text. */
export type FieldReader = (fields: Fields, name: string | undefined) => Awaitable<unknown>;

export function fieldReader(
  location: Location,
  schema: Schema,
  options: FieldOptions = {},
): FieldReader {
  const validate = validator(schema, 'text');
  let one: FieldShape | undefined;
  let whole: MapShape | undefined;

  function pick(fields: Fields, name: string, shape: FieldShape): unknown {
    let values = fields.all(name);
    if (shape.takesList) values = values.concat(fields.all(`${name}[]`));
    if (shape.takesList && location === 'header' && !shape.takesScalar) {
      // HTTP makes a repeated header equal to a comma list, and payload 2.0 delivers it as one.
      values = values.flatMap((value) => value.split(',').map((part) => part.trim()));
    } else if (shape.takesList && options.comma) {
      values = values.flatMap((value) => (value === '' ? [] : value.split(',')));
    }
    if (!shape.takesEmpty) values = values.filter((value) => value !== '');
    if (values.length === 0) return undefined;
    if (shape.takesList && (values.length > 1 || !shape.takesScalar)) return values;
    if (values.every((value) => value === values[0])) return values[0];
    throw refusal(name, 'Sent more than once, with different values');
  }

  function refusal(name: string, detail: string): Problem {
    return invalid([{ in: location, name: errorName(location, [name]), detail }]);
  }

  function readWhole(fields: Fields, shape: MapShape): Awaitable<unknown> {
    const input: Record<string, unknown> = Object.create(null);
    const errors: FieldError[] = [];
    for (const [name, field] of wanted(fields, shape, location)) {
      try {
        if (name === '__proto__') throw refusal(name, 'This name is not allowed');
        const value = pick(fields, name, field);
        if (value !== undefined) input[name] = value;
      } catch (error) {
        if (!(error instanceof Problem && error.errors)) throw error;
        errors.push(...error.errors);
      }
    }
    const isAbsent = schema._zod.optin !== undefined && Object.keys(input).length === 0;
    return andThen(validate(isAbsent ? undefined : input), (result) =>
      accepted(result, location, [], errors),
    );
  }

  return (fields, name) => {
    if (name === undefined) {
      whole ??= mapShape(schema);
      return readWhole(fields, whole);
    }
    one ??= fieldShape([schema]);
    return andThen(validate(pick(fields, name, one)), (result) =>
      accepted(result, location, [name]),
    );
  };
}

function wanted(
  fields: Fields,
  { declared, rest }: MapShape,
  location: Location,
): MapShape['declared'] {
  if (!rest) return declared;
  const taken = new Set<string>();
  for (const [name, { takesList }] of declared) {
    taken.add(location === 'header' ? name.toLowerCase() : name);
    if (takesList) taken.add(`${name}[]`);
  }
  const all = new Map(declared);
  for (const name of fields.names()) {
    const field = rest.takesList ? name.replace(/\[\]$/, '') : name;
    if (!taken.has(name) && !declared.has(field)) all.set(field, rest);
  }
  return all;
}
