import type { output } from 'zod/v4/core';
import { andThen, invalidBody } from '../http/index.ts';
import { contentOf } from './content.ts';
import { accepted } from './failure.ts';
import { fieldReader } from './field-reader.ts';
import { nameAndSchema } from './parameters.ts';
import { type Input, type Resolver, resolver } from './resolver.ts';
import type { Schema } from './schema-tree.ts';
import { validator } from './validator.ts';

/**
 * The body, as JSON or a URL-encoded form. With a name, one top-level field of it.
 *
 * @example
 * args: { draft: body(InvoiceDraft), customer: entity(findCustomer, body('customerId', z.uuid())) }
 */
export function body<S extends Schema>(schema: S): Resolver<output<S>, never>;
export function body<S extends Schema>(field: string, schema: S): Resolver<output<S>, never>;
export function body(...given: unknown[]): Resolver {
  const [field, schema] = nameAndSchema('body', given);
  const readForm = fieldReader('body', schema);
  const validate = validator(schema, 'json');
  const at = field === undefined ? [] : [field];
  return resolver({
    input: (): Input => ({ in: 'body', name: field, schema }),
    resolve({ request }) {
      const content = contentOf(request, schema._zod.optin !== undefined);
      if (content.form) return readForm(content.form, field);
      const value = field === undefined ? content.json : fieldOf(content.json, field);
      return andThen(validate(value), (result) => accepted(result, 'body', at));
    },
  });
}

function fieldOf(json: unknown, field: string): unknown {
  if (json === undefined) return undefined;
  if (typeof json !== 'object' || json === null || Array.isArray(json)) {
    throw invalidBody('Expected a JSON object');
  }
  return Object.hasOwn(json, field) ? Reflect.get(json, field) : undefined;
}
