import '../bundling/index.ts';

export { secretsManager } from './secrets-manager.ts';
export { ssmParameter } from './ssm-parameter.ts';
