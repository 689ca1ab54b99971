import type { output } from 'zod/v4/core';
import {
  checkFieldCount,
  checkOptions,
  type Exchange,
  FieldMap,
  type Fields,
  type HttpRequest,
  percentDecode,
  percentDecodeOrKeep,
  splitPath,
  tailEqualTo,
} from '../http/index.ts';
import { fieldReader } from './field-reader.ts';
import { isMapSchema } from './field-shape.ts';
import { type Input, type Resolver, resolver } from './resolver.ts';
import { isSchema, type Schema } from './schema-tree.ts';

interface MatrixOptions<Variable> {
  /** The path variable whose segment holds it. By default, any. */
  readonly pathVariable?: Variable;
}

/** The path variables as they were sent, parameters and all. */
const whole = new WeakMap<HttpRequest, Fields>();

/**
 * A parameter within a path segment, such as `q` in `/owners/42;q=11`, named as in `path`. Beside
 * it, `path()` gives the segment without its parameters.
 *
 * @example
 * args: { ownerId: path(z.int()), q: matrix('q', z.int(), { pathVariable: 'ownerId' }) }
 */
export function matrix<S extends Schema, const Variable extends string = never>(
  schema: S,
  options?: MatrixOptions<Variable>,
): Resolver<output<S>, NoInfer<Variable>>;
export function matrix<S extends Schema, const Variable extends string = never>(
  name: string,
  schema: S,
  options?: MatrixOptions<Variable>,
): Resolver<output<S>, NoInfer<Variable>>;
export function matrix(...given: unknown[]): Resolver {
  const name = typeof given[0] === 'string' ? given[0] : undefined;
  const [schema, options = {}] = name === undefined ? given : given.slice(1);
  if (!isSchema(schema) || name === '') {
    throw new TypeError('matrix() takes a zod 4 schema, or a name and a zod 4 schema.');
  }
  checkOptions('matrix()', options as object, ['pathVariable']);
  const { pathVariable } = options as MatrixOptions<string>;
  const read = fieldReader('path', schema, { comma: true });
  const reader = resolver({
    input: (key): Input => ({
      in: 'path',
      name: name ?? (isMapSchema(schema) ? undefined : key),
      schema,
      matrix: { pathVariable },
    }),
    resolve: ({ request, inputs: [own] }) => read(parametersOf(request, pathVariable), own?.name),
  });
  return { ...reader, prepare: dropParameters };
}

function dropParameters(exchange: Exchange): void {
  if (whole.has(exchange)) return;
  const sent = exchange.params;
  whole.set(exchange, sent);
  const bare = (value: string) =>
    segmentsOf(exchange, value)
      .map(([text]) => text)
      .join('/');
  exchange.params = {
    names: () => sent.names(),
    all: (name) => sent.all(name).map(bare).filter(Boolean),
  };
}

function parametersOf(request: HttpRequest, pathVariable: string | undefined): Fields {
  const sent = whole.get(request) ?? request.params;
  const values = (pathVariable ? [pathVariable] : sent.names()).flatMap((name) => sent.all(name));
  const pairs = values.flatMap((value) => segmentsOf(request, value).flatMap(([, own]) => own));
  checkFieldCount('path', pairs.length, request.limits.fields);
  const fields = new FieldMap('path');
  for (const [name, value] of pairs) fields.add(name, value);
  return fields;
}

type Segment = [text: string, parameters: [name: string, value: string][]];

function segmentsOf(request: HttpRequest, value: string): Segment[] {
  const encoded = value.includes(';') ? asSent(request, value) : undefined;
  const decode = encoded ? percentDecodeOrKeep : String;
  return (encoded ?? value.split('/')).map((segment) => {
    const [text = '', ...pairs] = segment.split(';');
    const parameters = pairs.filter(Boolean).map((pair): [string, string] => {
      const [name = '', ...rest] = pair.split('=');
      return [decode(name), decode(rest.join('='))];
    });
    return [decode(text), parameters];
  });
}

/** A variable's segments before decoding, which alone tell `%3B` from `;`. An HTTP API has lost them. */
function asSent({ source, event }: HttpRequest, value: string): string[] | undefined {
  if (source === 'http-v1' || source === 'http-v2') return undefined;
  const sent = splitPath((source === 'url' ? event.rawPath : event.path) ?? '');
  const decoded = sent.map(percentDecode);
  const index = decoded.indexOf(value);
  if (index >= 0) return sent.slice(index, index + 1);
  const tail = tailEqualTo(value, decoded);
  return tail && sent.slice(-tail.length);
}
