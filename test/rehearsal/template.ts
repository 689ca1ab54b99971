import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

export const REGION = 'us-east-1';
/** The account that moto puts in its ARNs. */
export const ACCOUNT = '123456789012';

/** The one stack of a cloud assembly, and where each of its assets lies. */
export function readAssembly(folder, stack) {
  const read = (name) => JSON.parse(readFileSync(join(folder, `${stack}.${name}.json`), 'utf8'));
  const assets = Object.entries(read('assets').files).map(([hash, { source }]) => [
    `${hash}.zip`,
    join(folder, source.path),
  ]);
  return { template: read('template'), assets: Object.fromEntries(assets) };
}

/** Gives each resource a physical id, as CloudFormation would, and fills those into the template. */
export function instantiate(template) {
  const run = randomUUID().slice(0, 8);
  const pseudo = {
    'AWS::Region': REGION,
    'AWS::Partition': 'aws',
    'AWS::AccountId': ACCOUNT,
    'AWS::URLSuffix': 'invalid',
  };
  function ref(id) {
    if (id.startsWith('AWS::')) return pseudo[id];
    const { Type, Properties } = template.Resources[id];
    if (Type === 'AWS::Cognito::UserPool') return `${REGION}_${run}`;
    return Properties?.TableName ?? Properties?.StageName ?? `${id}-${run}`;
  }
  function arn(id) {
    const { Type } = template.Resources[id];
    const prefix =
      { 'AWS::DynamoDB::Table': 'table/', 'AWS::Lambda::Function': 'function:' }[Type] ?? '';
    return `arn:aws:${Type.split('::')[1].toLowerCase()}:${REGION}:${ACCOUNT}:${prefix}${ref(id)}`;
  }
  function resolve(value) {
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map(resolve).filter((item) => item !== undefined);
    if (value.Ref) return ref(value.Ref);
    if (value['Fn::Join']) return resolve(value['Fn::Join'][1]).join(value['Fn::Join'][0]);
    if (value['Fn::GetAtt']) {
      const [id, attribute] = value['Fn::GetAtt'];
      if (attribute === 'ProviderURL')
        return `https://cognito-idp.${REGION}.amazonaws.com/${ref(id)}`;
      return attribute === 'Arn' ? arn(id) : `${ref(id)}.${attribute}`;
    }
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, resolve(item)]));
  }
  const resources = Object.entries(template.Resources).map(([id, { Type, Properties }]) => ({
    ...resolve(Properties),
    id,
    type: Type,
    ref: ref(id),
    arn: arn(id),
  }));
  return {
    all: (type) => resources.filter((one) => one.type === `AWS::${type}`),
    byRef: (wanted) => resources.find((one) => one.ref === wanted),
    output: (name) => resolve(template.Outputs[name].Value),
  };
}
