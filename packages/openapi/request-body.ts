import type { Route } from '../api/index.ts';
import {
  alternativesOf,
  DEFAULT_BODIES,
  defaultBodiesFor,
  definitionOf,
  FORM_BODY,
  type Input,
  isMapSchema,
  isRequired,
  membersOf,
  type Schema,
} from '../binder/index.ts';
import { matchesType } from '../http/index.ts';
import { membersIn, stepsOf } from './inputs.ts';
import { bareSchema, type Content, contentFrom, groupBy, type Json, joined } from './json.ts';
import type { SchemaBook } from './schema-book.ts';

const MULTIPART = 'multipart/form-data';

const inputsOf = ({ plan }: Route) => plan.inputs.filter((input) => input.in === 'body');

export function takesBody(route: Route): boolean {
  return (
    inputsOf(route).length > 0 ||
    stepsOf(route, 'rawBody').length > 0 ||
    route.schemes.some(({ needs }) => needs === 'body') ||
    !!route.definition.consumes
  );
}

export function requestBodyOf(routes: readonly Route[], book: SchemaBook): Json | undefined {
  const content = contentFrom(routes.filter(takesBody).flatMap((route) => contentOf(route, book)));
  const required = routes.every((route) =>
    inputsOf(route).some(({ schema }) => isRequired(schema)),
  );
  return content && { required, content };
}

function contentOf(route: Route, book: SchemaBook): Content[] {
  const inputs = inputsOf(route);
  const files = inputs.flatMap(({ name, file }) =>
    file ? [[name, { contentType: file.types.join(', ') }]] : [],
  );
  return typesOf(route, inputs).map((type) => {
    if (type === MULTIPART && files.length > 0)
      return [type, schemaOf(inputs.flatMap(besideFiles), book), Object.fromEntries(files)];
    const schema = schemaOf(
      inputs.filter(({ file }) => !file),
      book,
    );
    return [type, Object.keys(schema).length > 0 ? schema : bareSchema(type)];
  });
}

function typesOf({ definition: { consumes, when } }: Route, inputs: readonly Input[]): string[] {
  const term = when?.terms.find((one) => one.in === 'header' && one.name === 'content-type');
  if (typeof term?.value === 'string') return [term.value];
  const hasFile = inputs.some(({ file }) => file);
  const needsFile = inputs.some(({ file, schema }) => file && schema._zod.optin === undefined);
  if (needsFile || (hasFile && inputs.every(({ file }) => file))) return [MULTIPART];
  const [first] = inputs;
  const offered = first && (hasFile ? DEFAULT_BODIES : defaultBodiesFor(first.name, first.schema));
  const usable = offered?.filter((one) => one !== FORM_BODY || inputs.every(fitsForm));
  const types = (consumes ?? usable)?.flatMap((one) => one.types) ?? ['*/*'];
  // Beside `application/json`, its pattern would only be offered as a second choice.
  const isSpare = (type: string) =>
    type === 'application/*+json' && types.includes('application/json');
  const listed = types.filter((type) => !isSpare(type));
  return hasFile && !listed.some((type) => matchesType(type, MULTIPART))
    ? [MULTIPART, ...listed]
    : listed;
}

/** An object's rule for other names does not apply to the files, so only its fields are listed. */
function besideFiles(input: Input): Input[] {
  const isClosed = input.name === undefined && membersOf([input.schema]).rest.length > 0;
  if (!isClosed) return [input];
  return membersIn(input.schema).flatMap(({ name, schemas: [schema, ...others] }) =>
    schema && others.length === 0 ? { ...input, name, schema } : [],
  );
}

/** A form holds only values, and lists of them. */
function fitsForm({ name, schema }: Input): boolean {
  const isNested = (one: Schema): boolean =>
    alternativesOf(one).some((option) => {
      const definition = definitionOf(option);
      return isMapSchema(definition.type === 'array' ? definition.element : option);
    });
  if (name !== undefined) return !isNested(schema);
  return isMapSchema(schema) && !membersIn(schema).some(({ schemas }) => schemas.some(isNested));
}

/** The whole body, and beside it each field that an argument reads and the whole does not declare so. */
function schemaOf(inputs: readonly Input[], book: SchemaBook): Json {
  const wholes = inputs.flatMap(({ name, schema }) => (name === undefined ? schema : []));
  const declared = wholes.flatMap(membersIn);
  const fields = inputs.filter(
    ({ name, schema }) =>
      name !== undefined &&
      !declared.some((one) => one.name === name && one.schemas.includes(schema)),
  );
  const byName = [...groupBy(fields, ({ name }) => name)];
  const isNeeded = ({ schema, file }: Input) => (file ? !schema._zod.optin : isRequired(schema));
  const required = byName.flatMap(([name, same]) => (same.some(isNeeded) ? [name] : []));
  const properties = byName.map(([name, same]) => [
    name,
    joined(
      'allOf',
      same.map((one) => fieldOf(one, book)),
    ),
  ]);
  const object = {
    type: 'object',
    properties: Object.fromEntries(properties),
    required: required.length > 0 ? required : undefined,
  };
  const parts = wholes.map((schema) => book.convert(schema, 'input'));
  return joined('allOf', fields.length > 0 ? [...parts, object] : parts);
}

function fieldOf({ schema, file }: Input, book: SchemaBook): Json {
  if (!file) return book.convert(schema, 'input');
  const one = bareSchema('application/octet-stream');
  return file.multiple ? { type: 'array', items: one } : one;
}
