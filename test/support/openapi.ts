import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { expect } from 'vitest';
import { project, runNode } from './project.ts';
import { toolPath } from './tools.ts';

const OPTIONAL_HEADERS = ['WWW-Authenticate', 'RateLimit', 'RateLimit-Policy'];

/** What Redocly finds in a document, under one of its own rule sets. */
export function lint(document, rules) {
  const { cwd } = project({ 'openapi.json': document });
  const { status, stdout, stderr } = runNode(
    [
      toolPath('@redocly/cli/bin/cli.js'),
      ...['lint', `${cwd}/openapi.json`, '--extends', rules, '--format', 'json'],
    ],
    { env: { ...process.env, REDOCLY_TELEMETRY: 'off', REDOCLY_SUPPRESS_UPDATE_NOTICE: 'true' } },
  );
  expect(stdout, stderr).toContain('"totals"');
  const found = JSON.parse(stdout).problems.map(
    ({ severity, ruleId, location }) => `${severity} ${ruleId} ${location[0]?.pointer}`,
  );
  return { status, found };
}

/** Each way in which a response departs from its operation. Its status must be listed by number. */
export async function departures(document, method, path, response) {
  const promised = document.paths[path][method.toLowerCase()].responses[response.status];
  if (!promised) return [`${response.status} is not listed`];
  const lacking = Object.keys(promised.headers ?? {})
    .filter((name) => !OPTIONAL_HEADERS.includes(name) && !response.headers.has(name))
    .map((name) => `${name} is missing`);
  const text = await response.text();
  if (!promised.content) return text ? [...lacking, 'it has a body'] : lacking;
  const [type] = String(response.headers.get('content-type')).split(';');
  if (!promised.content[type]) return [...lacking, `${type} is not listed`];
  const json = JSON.parse(text);
  const isUnknown = type === 'application/problem+json' && !promised['x-codes'].includes(json.code);
  const validate = addFormats(new Ajv2020({ strict: false, allErrors: true })).compile({
    ...promised.content[type].schema,
    components: document.components,
  });
  validate(json);
  return [
    ...lacking,
    ...(isUnknown ? [`${json.code} is not listed`] : []),
    ...(validate.errors ?? []).map(({ instancePath, message }) => `${instancePath} ${message}`),
  ];
}
