import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { withoutAws } from './no-aws.mjs';

const env = await withoutAws();
const args = ['node_modules/aws-cdk/bin/cdk', 'synth', '--quiet', ...process.argv.slice(2)];
const [code] = await once(spawn(process.execPath, args, { stdio: 'inherit', env }), 'exit');
if (code === 0) console.log('Passed cdk-nag, and wrote cdk.out/Invoices.template.json.');
process.exitCode = code ?? 1;
