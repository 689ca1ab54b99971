import { isDeepStrictEqual } from 'node:util';
import type { Schema } from '../binder/index.ts';
import { errorName, type FieldError } from '../http/index.ts';
import { type Layout, layouts } from './layout.ts';
import { Branch, isList, type Tree } from './text-tree.ts';

type Path = readonly (string | number)[];

/** The field that holds an element's own text, where the element is bound as an object. */
const TEXT = '#text';

const NO_SCHEMA: readonly Schema[] = [];

/** Gives what was sent at one place the lists and objects that its schema wants. Leaves stay text. */
export function fitTree(root: readonly Tree[], schema: Schema, rootPath: Path) {
  const errors: FieldError[] = [];
  const layoutFor = layouts();
  const refuse = (at: Path, detail: string) =>
    void errors.push({ in: 'body', name: errorName('body', at), detail });

  function fit(sent: readonly Tree[], schemas: readonly Schema[], at: Path): unknown {
    const layout = layoutFor(schemas);
    const items = itemsOf(sent, layout);
    if (items) {
      const fitted = items.map((item, index) => fit([item], layout.itemAt(index), [...at, index]));
      // A place in a tuple counts even when it is blank.
      const isTuple = layout.itemAt(0) !== layout.itemAt(1);
      return isTuple ? fitted : fitted.filter((item) => item !== undefined);
    }
    const values = sent.map((one) => fitOne(one, layout, at)).filter((one) => one !== undefined);
    if (values.every((one) => isDeepStrictEqual(one, values[0]))) return values[0];
    return refuse(at, 'Sent more than once, with different values');
  }

  /** The items, if this is a list: a name that is repeated, or the elements that one element wraps. */
  function itemsOf(sent: readonly Tree[], layout: Layout): readonly Tree[] | undefined {
    const [only] = sent;
    if (only === undefined) return undefined;
    if (sent.length > 1) return layout.takesList || layout.isOpen ? sent : undefined;
    if (isList(only)) return only;
    if (!layout.takesList || layout.isOpen) return undefined;
    if (typeof only === 'string' && only.trim() === '') return layout.takesScalar ? undefined : [];
    if (typeof only !== 'string' && !(only instanceof Branch)) return undefined;
    const wrapped = only instanceof Branch ? wrappedBy(only, layout) : undefined;
    return wrapped ?? (layout.takesScalar ? undefined : sent);
  }

  /** `<tags><tag/><tag/></tags>` wraps a list, unless it could be one item of it. */
  function wrappedBy(
    { isElement, elements, fields, text }: Branch,
    layout: Layout,
  ): Tree[] | undefined {
    if (!isElement || elements.size > 1 || text.trim() !== '' || layout.takesObject)
      return undefined;
    const { byName, takesObject } = layoutFor(layout.itemAt(0));
    const [name] = elements;
    const inner = (name !== undefined && fields.get(name)) || [];
    if (!takesObject) return inner;
    const holdsObjects = inner.some((one) => one instanceof Branch);
    if (byName.size === 0) return holdsObjects ? inner : undefined;
    const isItem =
      name !== undefined && (holdsObjects || byName.has(name))
        ? byName.has(name)
        : [...fields.keys()].some((key) => byName.has(key));
    return isItem ? undefined : inner;
  }

  function fitOne(tree: Tree, layout: Layout, at: Path): unknown {
    if (isList(tree)) return fit([tree], NO_SCHEMA, at);
    if (typeof tree === 'string') {
      const isObject = layout.takesObject && !layout.takesText;
      if (!isObject || (tree.trim() !== '' && !layout.byName.has(TEXT)))
        return fitText(tree, layout);
      return fitObject(Object.assign(new Branch(), { text: tree }), layout, at);
    }
    if (!(tree instanceof Branch)) return tree.value;
    // Attributes that the schema has no place for are dropped, as unknown fields are.
    const isText =
      tree.isElement && tree.elements.size === 0 && !layout.takesObject && !layout.isOpen;
    return isText ? fitText(tree.text, layout) : fitObject(tree, layout, at);
  }

  function fitObject(
    { fields, text }: Branch,
    { byName, rest, takesObject }: Layout,
    at: Path,
  ): unknown {
    const object: Record<string, unknown> = {};
    const own: [string, Tree[]][] = text.trim() === '' ? [] : [[TEXT, [text]]];
    for (const [name, sent] of [...fields, ...own]) {
      const schemas = byName.get(name) ?? rest;
      if (schemas.length === 0 && takesObject) continue;
      const value =
        name === '__proto__'
          ? refuse([...at, name], 'This name is not allowed')
          : fit(sent, schemas, [...at, name]);
      if (value !== undefined) object[name] = value;
    }
    return object;
  }

  return { value: fit(root, [schema], rootPath), errors };
}

/** A string keeps its white space. Around anything else, that is only layout. */
function fitText(text: string, { takesEmpty, isOpen }: Layout): string | undefined {
  return takesEmpty || isOpen ? text : text.trim() || undefined;
}
