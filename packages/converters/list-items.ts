import type { Layout } from './layout.ts';
import { Branch, type Tree } from './text-tree.ts';

/**
 * The items that one XML element stands for: itself, as in `<tag>a</tag>`, or those that it wraps, as
 * in `<tags><tag>a</tag></tags>`. Gives `undefined` where either reading could lose data.
 */
export function itemsIn(element: Branch, item: Layout): readonly Tree[] | undefined {
  const { elements, fields, text } = element;
  const itself = [element];
  const under = (name: string | undefined) => (name !== undefined && fields.get(name)) || [];
  // An item that takes any field loses nothing as itself.
  if (text.trim() !== '' || item.isOpen || item.takesAnyField) return itself;
  const names = [...elements];
  if (!item.takesObject) return names.length === 1 ? under(names[0]) : undefined;

  const isField = (name: string) => item.byName.has(name) || item.byName.has(`@${name}`);
  const isItem = (tree: Tree) => tree instanceof Branch && [...tree.fields.keys()].some(isField);
  const itemNames = names.filter((name) => !isField(name) && under(name).some(isItem));
  if (isItem(element)) return itemNames.length === 0 ? itself : undefined;
  const [name, ...rivals] = itemNames.length > 0 ? itemNames : names;
  return rivals.length === 0 ? under(name) : undefined;
}
