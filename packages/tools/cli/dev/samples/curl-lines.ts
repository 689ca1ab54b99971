import type { Policy, Scheme } from '../../../../runtime/auth/index.ts';
import { loginOf } from '../../../../runtime/schemes/session/index.ts';
import { messageOf } from '../../../local/index.ts';
import { curl, withSampleCredential, withWebhookSignature } from './curl-command.ts';
import { callerFor, type SampleApp, verifiedCredential } from './curl-credential.ts';
import { type SampleRequest, sampleRequest } from './sample-request.ts';

export interface Example {
  readonly title: string;
  readonly request: SampleRequest;
  readonly scheme?: Scheme;
  readonly allow?: Policy;
}

const ROOT: SampleRequest = { method: 'GET', target: '/', headers: [], cookies: [] };

/** Returns an example for each route, plus extra examples so that every scheme is shown. */
export async function examplesOf({ declared, schemes, samples }: SampleApp): Promise<Example[]> {
  const routes = declared?.spec.api?.routes;
  if (!routes) {
    const each = schemes.length > 0 ? schemes.map(({ scheme }) => scheme) : [undefined];
    return each.map((scheme) => ({ title: 'Any path', request: ROOT, scheme }));
  }
  const shown = new Set<Scheme>();
  const examples: Example[] = [];
  for (const route of routes) {
    const request = await sampleRequest(route, samples);
    const { allow } = route.definition;
    const usable = allow?.allowsAnonymous ? [] : route.schemes;
    const unshown = usable.filter((scheme) => !shown.has(scheme));
    for (const scheme of unshown) shown.add(scheme);
    for (const scheme of unshown.length > 0 ? unshown : [usable[0]])
      examples.push({ title: route.key, request, scheme, allow });
  }
  return examples;
}

export async function curlLines(app: SampleApp, examples: readonly Example[]): Promise<string> {
  const { origin } = app;
  const lines = [
    '# To choose the callers and values, export "callers" and "samples" from gatebind.local.ts.',
  ];
  const made = new Map<string, string>();

  /** Returns the end of the example's comment, and the request to print under it. */
  async function authenticated(example: Example): Promise<[string, SampleRequest]> {
    const { request, scheme, allow } = example;
    if (!scheme) return ['', request];
    const using = (credential: string) => withSampleCredential(request, scheme, credential, origin);
    const declared = app.schemes.find((one) => one.scheme === scheme);
    if (!declared) return [`, by ${scheme.name}: ${adviceFor(scheme)}`, using('YOUR-CREDENTIAL')];
    if (declared.kind === 'signature')
      return [`, signed for ${scheme.name}`, await withWebhookSignature(request, declared)];
    const caller = await callerFor(app, declared, allow, examples);
    const key = `${app.schemes.indexOf(declared)} ${caller.id}`;
    const credential = made.get(key) ?? (await verifiedCredential(declared, caller, app));
    // A request may end its session, as a logout does, so each line gets its own session.
    if (!loginOf(scheme)?.sessions) made.set(key, credential);
    return [`, as ${caller.id} by ${scheme.name}`, using(credential)];
  }

  // Only a browser can complete these two routes, so `dev` prints a link for them.
  const signInRoutes = app.providers.flatMap(({ prefix }) => [
    `GET ${prefix}/login`,
    `GET ${prefix}/callback`,
  ]);
  for (const example of examples) {
    const { title, scheme } = example;
    if (signInRoutes.includes(title)) continue;
    try {
      const [note, request] = await authenticated(example);
      lines.push(`# ${title}${note}`, curl(request, origin));
    } catch (error) {
      const problem = `# ${title} has no working ${scheme?.name} credential: ${messageOf(error)}`;
      lines.push(problem.replace(/\s+/g, ' '));
      lines.push(
        '# Give a caller under "callers" in gatebind.local.ts, and any setting there too.',
      );
    }
  }
  return lines.join('\n');
}

function adviceFor({ description: { needs }, source }: Scheme): string {
  if (needs && needs !== 'body')
    return 'only a real gateway vouches for a caller, so this is a 401. Use gatebind invoke.';
  if (source.in === 'request') return `the caller is identified by the ${source.name}.`;
  return 'put in a credential of your own.';
}
