import type { Policy, Route } from '../api/index.ts';
import type { LocalCaller, Scheme } from '../auth/index.ts';
import { Exchange, readOptions } from '../http/index.ts';
import { curl, signed } from './curl-command.ts';
import type { DeclaredScheme, LocalApp } from './local-app.ts';
import { type LocalIssuer, mint } from './mint.ts';
import { type SampleRequest, sampleRequest } from './sample-request.ts';
import { sampleOf } from './sample-value.ts';
import type { CurlChoices } from './setup-file.ts';
import { messageOf } from './usage-error.ts';

/** An app, with its setup file's `callers` and `samples`. */
type Subject = LocalApp & CurlChoices;

export interface Example {
  readonly title: string;
  readonly request: SampleRequest;
  readonly scheme: DeclaredScheme | undefined;
  readonly allow: Policy | undefined;
}

const ROOT: SampleRequest = {
  method: 'GET',
  target: '/',
  headers: [],
  cookies: [],
  body: undefined,
};

/** One for each route, and enough more to show each scheme. */
export async function examplesOf({ declared, schemes, samples }: Subject): Promise<Example[]> {
  const routes = declared?.spec.api?.routes;
  if (!routes) {
    const each = schemes.length > 0 ? schemes : [undefined];
    return each.map((scheme) => ({ title: 'Any path', request: ROOT, scheme, allow: undefined }));
  }
  const shown = new Set<Scheme>();
  const requests = await Promise.all(routes.map((route) => sampleRequest(route, samples)));
  return routes.flatMap((route: Route, index) => {
    const unshown = route.schemes.filter((scheme) => !shown.has(scheme));
    for (const scheme of unshown) shown.add(scheme);
    return (unshown.length > 0 ? unshown : [route.schemes[0]]).map((scheme) => ({
      title: route.key,
      request: requests[index] ?? ROOT,
      scheme: schemes.find((one) => one.scheme === scheme),
      allow: route.definition.allow,
    }));
  });
}

export async function curlLines(
  app: Subject,
  examples: readonly Example[],
  issuer: LocalIssuer,
  origin: string,
): Promise<string> {
  const lines = [
    '# To choose the callers and values, export "callers" and "samples" from gatebind.local.ts.',
  ];
  const made = new Map<string, string>();
  for (const { title, request, scheme: declared, allow } of examples) {
    if (!declared) {
      lines.push(`# ${title}`, curl(request, origin));
      continue;
    }
    const { scheme } = declared;
    try {
      const caller = await callerFor(app, declared, allow, examples);
      // A line may end its session, so no other shares it.
      const key =
        'revokeAll' in scheme
          ? String(lines.length)
          : `${app.schemes.indexOf(declared)} ${caller.id}`;
      const credential = made.get(key) ?? (await working(declared, caller, issuer, app));
      made.set(key, credential);
      lines.push(
        `# ${title}, as ${caller.id} by ${scheme.name}`,
        curl(signed(request, scheme, credential, origin), origin),
      );
    } catch (error) {
      const advice =
        'Give a caller under "callers" in gatebind.local.ts, and any setting there too.';
      lines.push(
        `# ${title} has no working ${scheme.name} credential: ${messageOf(error)}`.replace(
          /\s+/g,
          ' ',
        ),
        `# ${advice}`,
      );
    }
  }
  return lines.join('\n');
}

/** The setup file's; or a fixed key that the policy allows; or one with every role and scope in use. */
async function callerFor(
  { callers }: Subject,
  declared: DeclaredScheme,
  allow: Policy | undefined,
  all: readonly Example[],
): Promise<LocalCaller> {
  const { name } = declared.scheme;
  if (Object.hasOwn(callers, name)) return callers[name] as LocalCaller;
  const holders = (declared.kind === 'secret' && (await declared.holders?.())) || [];
  const holder = holders.find((one) => allow?.allows({ ...one, scheme: name })) ?? holders[0];
  if (holder) return { id: holder.id };
  const mentions = all.flatMap((example) => example.allow?.mentions ?? []);
  const [roles, scopes] = ['roles', 'scopes'].map((wanted) => {
    const names = new Set(mentions.flatMap(({ list, name }) => (list === wanted ? name : [])));
    return names.size > 0 ? [...names] : undefined;
  });
  return { id: 'local-user', roles, scopes };
}

async function working(
  declared: DeclaredScheme,
  caller: LocalCaller,
  issuer: LocalIssuer,
  { samples }: Subject,
): Promise<string> {
  const { scheme } = declared;
  const spareClaims = scheme.claims && Object(sampleOf(scheme.claims, samples));
  const credential = await mint(declared, caller, issuer, spareClaims);
  const verdict = await scheme.verify(
    credential,
    new Exchange({ httpMethod: 'GET', path: '/' }, readOptions({})),
  );
  if ('refused' in verdict) throw new Error(verdict.refused);
  return credential;
}
