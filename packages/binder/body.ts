import type { output } from 'zod/v4/core';
import { andThen, invalidBody } from '../http/index.ts';
import { contentOf } from './binding.ts';
import {
  type BodyTarget,
  type Converter,
  FORM_BODY,
  JSON_BODY,
  TEXT_BODY,
  TextContent,
} from './content.ts';
import { accepted } from './failure.ts';
import { fieldReader } from './field-reader.ts';
import { nameAndSchema } from './parameters.ts';
import { type Input, type Resolver, resolver } from './resolver.ts';
import { alternativesOf, definitionOf, type Schema } from './schema-tree.ts';
import { validator } from './validator.ts';

export const DEFAULT_BODIES: readonly Converter[] = [JSON_BODY, FORM_BODY];

/**
 * The body, read by its media type. With a name, one top-level field of it.
 *
 * @example
 * args: { draft: body(InvoiceDraft), customer: entity(findCustomer, body('customerId', z.uuid())) }
 */
export function body<S extends Schema>(schema: S): Resolver<output<S>, never>;
export function body<S extends Schema>(field: string, schema: S): Resolver<output<S>, never>;
export function body(...given: unknown[]): Resolver {
  const [field, schema] = nameAndSchema('body', given);
  const validate = validator(schema, 'json');
  const at = field === undefined ? [] : [field];
  const target: BodyTarget = {
    schema,
    field,
    fromFields: fieldReader('body', schema),
    fromJson: (value) => andThen(validate(value), (result) => accepted(result, 'body', at)),
  };
  let byDefault: readonly Converter[] | undefined;
  return resolver({
    input: (): Input => ({ in: 'body', name: field, schema }),
    resolve({ request }) {
      byDefault ??= defaultBodiesFor(field, schema);
      return andThen(contentOf(request, byDefault, schema._zod.optin !== undefined), (content) => {
        if (content instanceof TextContent) return content.bind(target);
        return target.fromJson(field === undefined ? content : fieldOf(content, field));
      });
    },
  });
}

export function defaultBodiesFor(field: string | undefined, schema: Schema): readonly Converter[] {
  const isText = alternativesOf(schema).some((option) => definitionOf(option).type === 'string');
  return field === undefined && isText ? [...DEFAULT_BODIES, TEXT_BODY] : DEFAULT_BODIES;
}

function fieldOf(json: unknown, field: string): unknown {
  if (json === undefined) return undefined;
  if (typeof json !== 'object' || json === null || Array.isArray(json)) {
    throw invalidBody('Expected a JSON object');
  }
  return Object.hasOwn(json, field) ? Reflect.get(json, field) : undefined;
}
