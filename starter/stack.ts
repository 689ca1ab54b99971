import { App, Stack } from 'aws-cdk-lib';
import { GatebindApi } from 'gatebind/cdk';
import { api } from './app.ts';

// A second project in one account and region needs a name of its own here.
const stack = new Stack(new App(), 'Quotes');

// The gateway, its authorizer, the handler, the table of keys and the logs.
new GatebindApi(stack, 'Api', { api, entry: 'app.ts' });
