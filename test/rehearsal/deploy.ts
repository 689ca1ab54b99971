import { onTestFinished } from 'vitest';
import { gatewayServer } from '../../packages/tools/emulator/index.ts';
import { listen } from '../support/servers.ts';
import { provideAws } from './aws.ts';
import { provideCognito } from './cognito.ts';
import { provideDynamoDb } from './dynamodb.ts';
import { gatewayIn } from './gateway.ts';
import { runFunction } from './lambda.ts';
import { instantiate } from './template.ts';

/** Brings a synthesized stack to life on loopback, for the length of one test. */
export async function deploy({ template, assets }, engine) {
  const stack = instantiate(template);
  const dynamo = await provideDynamoDb(stack, engine);
  const aws = await provideAws(stack, dynamo);
  const { cognito, ...pool } = await provideCognito(stack);
  const [output, invocations] = [[], []];
  const surroundings = { assets, aws: aws.endpoint, cognito, output, invocations };
  const functions = {};
  for (const lambda of stack.all('Lambda::Function'))
    functions[lambda.id] = await runFunction(lambda, surroundings);
  const gateway = gatewayIn(stack, functions);
  const served = [];
  const server = gatewayServer(
    () => gateway,
    (one) => served.push(one),
  );
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  const url = await listen(server);

  async function call(request, headers = {}, json = undefined) {
    const [method, path] = request.split(' ');
    const type = json && { 'content-type': 'application/json' };
    const response = await fetch(url + path, {
      method,
      redirect: 'manual',
      headers: { ...type, ...headers },
      body: JSON.stringify(json),
    });
    const text = await response.text();
    return {
      status: response.status,
      headers: response.headers,
      json: text ? JSON.parse(text) : undefined,
    };
  }

  return { stack, dynamo, aws, gateway, served, output, invocations, url, call, ...pool };
}
