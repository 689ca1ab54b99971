// Runs in the browser. The DOM's own types would reach every other file, so it declares what it uses.
interface Element {
  value: string;
  disabled: boolean;
  add(option: unknown): void;
  addEventListener(type: string, listener: (event: { detail: { request: Request } }) => void): void;
}
declare const document: { querySelector(selector: string): Element };
declare const location: { readonly search: string };
declare const Option: new (text: string) => unknown;

const select = document.querySelector('select');
const output = document.querySelector('output');
const key = new URLSearchParams(location.search).get('key') ?? '';
let header: [name: string, value: string] | undefined;
let previous = '';

async function ask(method: string, query: Record<string, string>): Promise<unknown> {
  const response = await fetch(`callers?${new URLSearchParams({ key, ...query })}`, { method });
  if (!response.ok) throw new Error(await response.text());
  return response.json();
}

async function signIn(): Promise<void> {
  const caller = select.value;
  [header, output.value, select.disabled] = [undefined, '', true];
  try {
    header = Object(await ask('POST', { caller, previous })).header;
    previous = caller;
    output.value = caller && 'Each request that you try has a real credential for this caller.';
  } finally {
    select.disabled = false;
  }
}

async function start(): Promise<void> {
  const document = await fetch('openapi.json');
  if (!document.ok) throw new Error(await document.text());
  for (const caller of (await ask('GET', {})) as string[]) select.add(new Option(caller));
  select.disabled = false;
}

function show(error: Error): void {
  output.value = error.message;
}

select.addEventListener('change', () => signIn().catch(show));
document.querySelector('rapi-doc').addEventListener('before-try', ({ detail }) => {
  if (header) detail.request.headers.set(...header);
});
start().catch(show);
