import type { Scheme } from '../auth/index.ts';
import type { Route } from './route.ts';

/** Those of a route's `auth` whom none of its arguments refuses, as `principal(staff)` does the rest. */
export function callersOf({ schemes, isOpen, plan }: Route): Pick<Route, 'schemes' | 'isOpen'> {
  const takes = (scheme: Scheme | undefined) =>
    plan.stages.flat().every(({ resolver }) => resolver.takes?.(scheme) ?? true);
  return { schemes: schemes.filter(takes), isOpen: isOpen && takes(undefined) };
}
