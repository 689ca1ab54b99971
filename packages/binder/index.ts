export { bind, bindPlan, type Check, requireCheckFunction } from './bind.ts';
export { body } from './body.ts';
export { entity } from './entity.ts';
export { mapShape } from './field-shape.ts';
export { cookie, header, path, query } from './parameters.ts';
export { type Plan, planOf } from './plan.ts';
export {
  type PathVariablesOf,
  type Resolver,
  type Resolvers,
  resolver,
  type ValueOf,
} from './resolver.ts';
export { alternativesOf, definitionOf, isSchema, type Schema } from './schema-tree.ts';
export { describeIssues, validator } from './validator.ts';
