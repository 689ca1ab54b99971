// Builds the event that each source delivers for one HTTP request, encoding each field as AWS does.

export const SOURCES = ['rest', 'http-v1', 'http-v2', 'url', 'alb', 'alb-multi'];

const decodeOrKeep = (text) => {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
};
const decodeQuery = (text) => decodeOrKeep(text.replaceAll('+', ' '));
const lower = (text) => text.toLowerCase();
const same = (text) => text;

function group(pairs, mapName = same, mapValue = same) {
  const groups = new Map();
  for (const [name, value] of pairs) {
    groups.set(mapName(name), [...(groups.get(mapName(name)) ?? []), mapValue(value)]);
  }
  return [...groups];
}
const mapOf = (groups, pick, empty) =>
  groups.length === 0 ? empty : Object.fromEntries(groups.map(([name, all]) => [name, pick(all)]));
const last = (all) => all.at(-1);
const joined = (all) => all.join(',');

/** `request` is "METHOD /path?query" as on the wire. `body` is text or bytes; `json` is a value; `ip` connects. */
export function eventFor(source, request, { headers = {}, body, json, ip } = {}) {
  const [method, target] = request.split(' ');
  const [path, rawQuery = ''] = target.split(/\?(.*)/s);
  const query = rawQuery
    .split('&')
    .filter(Boolean)
    .map((pair) => [pair.split('=')[0], pair.split(/=(.*)/s)[1] ?? '']);
  const all =
    json === undefined ? { ...headers } : { 'Content-Type': 'application/json', ...headers };
  if (ip && source.startsWith('alb')) {
    all['x-forwarded-for'] = [all['x-forwarded-for'] ?? [], ip].flat().join(', ');
  }
  const sent = Object.entries(all).flatMap(([name, values]) =>
    [values].flat().map((value) => [name, value]),
  );
  const isBase64Encoded = body instanceof Uint8Array;
  const text = isBase64Encoded
    ? Buffer.from(body).toString('base64')
    : (body ?? JSON.stringify(json));
  const parts = { method, path, rawQuery, query, sent, text, isBase64Encoded, ip };
  if (source.startsWith('alb')) return albEvent(source === 'alb-multi', parts);
  return source === 'http-v2' || source === 'url' ? v2Event(source, parts) : v1Event(source, parts);
}

function v1Event(source, { method, path, query, sent, text, isBase64Encoded, ip }) {
  const values = group(query, decodeQuery, decodeQuery);
  const proxy = path.replace(/^\/+|\/+$/g, '');
  const isRest = source === 'rest';
  return {
    ...(isRest ? {} : { version: '1.0' }),
    resource: proxy ? '/{proxy+}' : '/',
    path,
    httpMethod: method,
    headers: mapOf(group(sent), last, null),
    multiValueHeaders: mapOf(group(sent), same, null),
    queryStringParameters: mapOf(values, last, null),
    multiValueQueryStringParameters: mapOf(values, same, null),
    pathParameters: proxy ? { proxy: isRest ? proxy : decodeOrKeep(proxy) } : null,
    requestContext: {
      requestId: 'request-1',
      stage: isRest ? 'prod' : '$default',
      path: isRest ? `/prod${path}` : decodeOrKeep(path),
      ...(ip && { identity: { sourceIp: ip } }),
    },
    body: text ?? null,
    isBase64Encoded,
  };
}

function v2Event(source, { method, path, rawQuery, query, sent, text, isBase64Encoded, ip }) {
  const isCookie = ([name]) => lower(name) === 'cookie';
  const cookies = sent.filter(isCookie).flatMap(([, line]) => line.split('; '));
  const isUrl = source === 'url';
  return JSON.parse(
    JSON.stringify({
      version: '2.0',
      routeKey: '$default',
      rawPath: isUrl ? path : decodeOrKeep(path),
      rawQueryString: rawQuery,
      cookies: cookies.length > 0 ? cookies : undefined,
      headers: mapOf(
        group(isUrl ? sent : sent.filter((pair) => !isCookie(pair)), lower),
        joined,
        {},
      ),
      queryStringParameters: mapOf(group(query, decodeQuery, decodeQuery), joined, undefined),
      requestContext: {
        requestId: 'request-1',
        domainName: `example.${isUrl ? 'lambda-url.eu-west-1.on.aws' : 'execute-api.eu-west-1.amazonaws.com'}`,
        stage: '$default',
        http: { method, path: decodeOrKeep(path), sourceIp: ip },
      },
      body: text,
      isBase64Encoded,
    }),
  );
}

function albEvent(isMulti, { method, path, query, sent, text, isBase64Encoded }) {
  const [headers, values] = [group(sent, lower), group(query)];
  return {
    requestContext: {
      elb: {
        targetGroupArn: 'arn:aws:elasticloadbalancing:eu-west-1:000000000000:targetgroup/example/0',
      },
    },
    httpMethod: method,
    path,
    ...(isMulti
      ? {
          multiValueQueryStringParameters: mapOf(values, same, {}),
          multiValueHeaders: mapOf(headers, same, {}),
        }
      : { queryStringParameters: mapOf(values, last, {}), headers: mapOf(headers, last, {}) }),
    body: text ?? '',
    isBase64Encoded,
  };
}
