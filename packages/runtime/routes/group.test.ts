import cors from '@middy/http-cors';
import {
  apiKey,
  authenticate,
  body,
  createApi,
  entity,
  group,
  hasRole,
  json,
  matching,
  Problem,
  path,
  query,
  reply,
  route,
  text,
  version,
  xml,
} from 'gatebind';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { ask, KINDS } from '../../../test/support/authorizer.ts';
import { serve } from '../../../test/support/client.ts';
import { SOURCES } from '../../../test/support/events.ts';

const keys = Object.fromEntries(
  ['a', 'b', 'ab'].map((id) => [id, { secret: `${id}-secret`, roles: [...id] }]),
);
const staff = apiKey({ keys });
const other = apiKey({ name: 'other', header: 'x-other', keys: { other: 'other-secret' } });
const as = (id, more) => ({ headers: { 'x-api-key': `${id}-secret`, ...more } });
const handler = () => 'ok';

const shops = group('/shops/{shopId}/', {
  auth: [staff, other],
  allow: hasRole('a'),
  args: { shop: entity((id) => ({ id }), path('shopId', z.int())) },
  check: ({ shop }) => shop.id !== 13,
  consumes: [xml()],
  produces: [text()],
});
const routes = [
  shops.route('GET /', { handler: ({ shop }) => shop.id }),
  shops.route('PUT /name', {
    args: { name: body(z.string()) },
    produces: [json()],
    handler: (args) => args,
  }),
  shops.group('/admin', { auth: [staff] }).route('GET /{n}', {
    allow: hasRole('b'),
    args: { n: path(z.int()) },
    check: async ({ shop, n }) => n !== shop.id,
    handler,
  }),
];

describe.each(SOURCES)('%s', (source) => {
  test('routes get the prefix, arguments and media types of their group', async () => {
    const { call } = serve(routes, { source });
    expect(routes.map(({ key }) => key)).toEqual([
      'GET /shops/{shopId}',
      'PUT /shops/{shopId}/name',
      'GET /shops/{shopId}/admin/{n}',
    ]);
    const read = await call('GET /shops/7', as('a'));
    expect([read.body, read.headers.get('content-type')]).toEqual([
      '7',
      'text/plain; charset=utf-8',
    ]);
    const put = (type) =>
      call('PUT /shops/7/name', { ...as('a', { 'content-type': type }), body: '<name>x</name>' });
    expect([(await put('text/xml')).json, (await put('text/plain')).status]).toEqual([
      { shop: { id: 7 }, name: 'x' },
      415,
    ]);
  });

  test.each([
    [200, '/shops/7/admin/1', as('ab')],
    [403, '/shops/7/admin/1', as('a')],
    [403, '/shops/7/admin/1', as('b')],
    [403, '/shops/13/admin/1', as('ab')],
    [403, '/shops/7/admin/7', as('ab')],
    [401, '/shops/7/admin/1', { headers: { 'x-other': 'other-secret' } }],
    [401, '/shops/7', {}],
  ])('both policies and both checks apply: %i for %s (%#)', async (status, target, options) => {
    expect((await serve(routes, { source }).call(`GET ${target}`, options)).status).toBe(status);
  });

  test('a middleware starts once the caller is let in, and sees every response', async () => {
    const steps = [];
    const traced = (name) => ({
      before: ({ event }) => void steps.push(`${name} ${event.principal.id}`),
      after: ({ response }) => void steps.push(`${name} ${response.statusCode}`),
      onError: ({ response }) => void steps.push(`${name} ${response.statusCode}`),
    });
    const origin = 'https://app.example.com';
    const inner = group('/', {
      auth: [staff],
      allow: hasRole('a'),
      use: [cors({ origins: [origin] }), traced('group')],
    });
    const { call } = serve(
      [inner.route('GET /', { use: [traced('route')], args: { n: query(z.int()) }, handler })],
      { source },
    );
    for (const [id, target, expected] of [
      ['a', '/?n=1', ['group a', 'route a', 'route 200', 'group 200']],
      ['a', '/', ['group a', 'route a', 'route 400', 'group 400']],
      ['b', '/?n=1', ['route 403', 'group 403']],
    ]) {
      const { headers } = await call(`GET ${target}`, as(id, { origin }));
      expect([steps.splice(0), headers.get('access-control-allow-origin')]).toEqual([
        expected,
        origin,
      ]);
    }
  });

  test.each([
    [202, () => ({ statusCode: 202, body: 'early' })],
    [
      202,
      async (request) => void Object.assign(request, { earlyResponse: reply(1, { status: 202 }) }),
    ],
    [429, () => Promise.reject(new Problem(429, 'slow_down'))],
  ])(
    "a middleware's own answer is in the source's shape, with CORS (%#)",
    async (status, before) => {
      const late = vi.fn();
      const { call } = serve(
        [route('GET /', { auth: 'public', use: [{ before }], handler: late })],
        { source, cors: { origins: '*' } },
      );
      const response = await call('GET /');
      expect([
        response.status,
        response.headers.get('access-control-allow-origin'),
        late.mock.calls,
      ]).toEqual([status, '*', []]);
    },
  );

  describe('versions', () => {
    const named = (key, name, more) => route(key, { auth: 'public', handler: () => name, ...more });
    const old = named('GET /old', 'old');
    const guarded = named('GET /', 'root', { auth: [staff], allow: hasRole('a') });
    const approve = named('POST /a', 'approve', {
      when: matching({ query: { action: 'approve' } }),
    });
    const first = [guarded, old, named('GET /a/{id}', 'first'), named('POST /a', 'save'), approve];
    const second = [
      named('GET /a/{name}', 'second'),
      named('POST /a', 'save again'),
      named('GET /new', 'new'),
    ];

    test('one inherits the routes of another, and overrides or drops a few', async () => {
      const v1 = version('/v1', { routes: first });
      const v2 = version('/v2/', { inherits: v1, routes: second, without: [old] });
      const { call } = serve([...v1, ...v2, ...version('/v3', { inherits: v2 })], { source });
      const answers = async (prefix) => {
        const all = [
          'GET /a/1',
          'POST /a',
          'POST /a?action=approve',
          'GET /old',
          'GET /new',
          'GET /',
        ].map((one) => call(one.replace(' ', ` ${prefix}`), as('b')));
        return (await Promise.all(all)).map(({ json }) => json.status ?? json);
      };
      expect(await answers('/v1')).toEqual(['first', 'save', 'approve', 'old', 404, 403]);
      for (const prefix of ['/v2', '/v3'])
        expect(await answers(prefix)).toEqual(['second', 'save again', 'approve', 404, 'new', 403]);
    });

    test('a header may choose the version', async () => {
      const v1 = version('/', { routes: first });
      const v2 = version(matching({ header: { 'Api-Version': '2' } }), {
        inherits: v1,
        routes: second,
      });
      const { call } = serve([...v1, ...v2], { source });
      const headers = { 'api-version': '2' };
      const all = await Promise.all([
        call('GET /a/1'),
        call('GET /a/1', { headers }),
        call('POST /a?action=approve', { headers }),
      ]);
      expect(all.map((one) => [one.json, one.headers.get('vary')])).toEqual(
        ['first', 'second', 'approve'].map((name) => [name, 'api-version']),
      );
    });
  });
});

test.each(KINDS)('%s: the authorizer applies both policies too', async (kind) => {
  const { authorizer } = createApi({ routes, log() {} });
  const statuses = ['ab', 'a', 'b'].map(
    async (id) => (await ask(authorizer, kind, 'GET /shops/7/admin/1', as(id).headers)).status,
  );
  expect(await Promise.all(statuses)).toEqual([200, 403, 403]);
});

test("a middleware's early answer waits for the group's check, unless it is a refusal", async () => {
  const seen = [];
  const early = (result) =>
    shops.route('GET /', {
      use: [{ before: () => result, after: ({ response }) => void seen.push(response.statusCode) }],
      handler,
    });
  const statusOf = async (result, id) =>
    (await serve([early(result)]).call(`GET /shops/${id}`, as('a'))).status;
  expect([
    await statusOf('cached', 7),
    await statusOf('cached', 13),
    await statusOf({ statusCode: 429 }, 'x'),
  ]).toEqual([200, 403, 429]);
  expect([seen, await statusOf({ statusCode: 503, secret: 'a record' }, 13)]).toEqual([
    [200, 429],
    403,
  ]);
});

test("a group's check comes before a route's entities, so an outsider learns nothing from a 404", async () => {
  const [findShop, findItem] = [vi.fn((id) => ({ id })), vi.fn()];
  const shop = group('/{id}', {
    auth: [staff],
    args: { shop: entity(findShop, path('id', z.int())) },
    check: ({ shop }) => shop.id === 1,
  });
  const { call } = serve([
    shop.route('GET /{item}', { args: { item: entity(findItem, path(z.int())) }, handler }),
  ]);
  expect([(await call('GET /2/7', as('a'))).status, findItem.mock.calls]).toEqual([403, []]);
  expect([(await call('GET /1/7', as('a'))).status, findShop.mock.calls.length]).toEqual([404, 2]);
});

test.each([true, false])(
  'a before that gives %s, as a Spring interceptor would, is no answer',
  async (result) => {
    const { call, logs } = serve([
      route('GET /', { auth: 'public', use: [{ before: () => result }], handler }),
    ]);
    expect([(await call('GET /')).status, logs[0].reason]).toEqual([
      500,
      expect.stringContaining('gave a boolean'),
    ]);
  },
);

test('a middleware may replace the event, and one whose onError throws costs no refusal', async () => {
  const use = [
    {
      before(request) {
        request.event = { span: { end() {} } };
      },
      onError: ({ event }) => event.span.end(),
    },
  ];
  const { call, logs } = serve([route('GET /', { auth: [staff], use, handler })]);
  expect([(await call('GET /', as('a'))).json, (await call('GET /')).status]).toEqual(['ok', 401]);
  expect(logs).toMatchObject([{ reason: expect.stringContaining('onError failed') }]);
});

test('a public group may hold a route that is not', async () => {
  const open = group('/', { auth: 'public' });
  const { call } = serve([
    open.route('GET /a', { handler }),
    open.route('GET /b', { auth: [staff], handler }),
  ]);
  expect([(await call('GET /a')).status, (await call('GET /b')).status]).toEqual([200, 401]);
});

const closed = group('/a', { auth: [staff], args: { n: query(z.int()) } });
const v1 = version('/v1', { routes: [closed.route('GET /', { handler })] });

test.each([
  [() => closed.route('GET /', { auth: 'public', handler }), 'whom its group does not'],
  [() => closed.route('GET /', { auth: [staff, 'anonymous'], handler }), 'whom its group does not'],
  [() => closed.group('/b', { auth: [other] }), 'whom its group does not'],
  [
    () => group('/', { allow: hasRole('a') }).route('GET /', { auth: 'public', handler }),
    "a group's",
  ],
  [() => group('/').route('GET /', { handler }), 'needs auth'],
  [
    () => closed.route('GET /', { args: { n: query(z.string()) }, handler }),
    'an argument "n" already',
  ],
  [() => closed.route('GET /', { alow: hasRole('a'), handler }), 'no option "alow"'],
  [() => closed.route('GET /', { allow: null, handler }), 'needs a policy'],
  [() => closed.route('GET b', { handler }), 'start with "/"'],
  [() => group('/a', { alow: hasRole('a') }), 'no option "alow"'],
  [() => group('a'), 'start with "/"'],
  [() => group('/{id}').group('/{id}'), 'twice'],
  [() => group('/', { use: [cors] }), 'Call each factory'],
  [() => group('/', { use: [authenticate(staff)] }), 'cannot hold gatebind-authenticate'],
  [() => version('/v2', { inherits: [...v1] }), 'what version() gives'],
  [
    () => version('/v2', { inherits: v1, without: [route('GET /b', { auth: 'public', handler })] }),
    'does not inherit "GET /b"',
  ],
  [() => version('v2', { inherits: v1 }), 'start with "/"'],
  [() => createApi({ routes: [v1] }), 'Spread a list of routes'],
])('mistake %# throws at start-up', (declare, message) => {
  expect(declare).toThrow(message);
});
