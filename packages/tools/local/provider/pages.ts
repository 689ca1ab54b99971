import { type Html, html } from '../../../runtime/results/index.ts';
import { formFor, type ProviderUser } from './users.ts';

export interface SignInView {
  readonly issuer: string;
  /** The users who can be picked with one click. */
  readonly users: readonly ProviderUser[];
  /** The values in the form's fields. */
  readonly form: URLSearchParams;
  readonly mistake?: string;
}

const HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'content-security-policy':
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; frame-ancestors 'none'",
  'cache-control': 'no-store',
};

/** The forms have no `action`, so each posts to the page's own URL, with the authorization request. */
export function signInPage({ issuer, users, form, mistake }: SignInView): Response {
  const body = html`<h1>Sign in</h1>
${users.length > 0 && html`<h2>Pick a user</h2>${users.map(choice)}<h2>Or describe a user</h2>`}
${mistake && html`<p role="alert">${mistake}</p>`}
<form method="post">
  <label>User id (<code>sub</code>) <input name="sub" value="${form.get('sub')}" required></label>
  <label>E-mail <input name="email" value="${form.get('email')}"></label>
  <label>Name <input name="name" value="${form.get('name')}"></label>
  <label>Further claims, as JSON
    <textarea name="claims" rows="7" spellcheck="false">${form.get('claims')}</textarea></label>
  <button class="main">Sign in</button>
  <button name="deny" value="yes" formnovalidate>Deny</button>
</form>`;
  return page(mistake ? 400 : 200, issuer, body);
}

function choice(user: ProviderUser): Html {
  const { sub, ...claims } = user;
  const fields = [...formFor(user)].map(
    ([name, value]) => html`<input type="hidden" name="${name}" value="${value}">`,
  );
  return html`<form method="post">${fields}<button class="user"><b>${sub}</b>
<code>${JSON.stringify(claims)}</code></button></form>`;
}

export function messagePage(status: number, issuer: string, message: string): Response {
  return page(status, issuer, html`<p>${message}</p>`);
}

function page(status: number, issuer: string, body: Html): Response {
  const document = html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Local stand-in for ${issuer}</title>
<link rel="icon" href="data:,">
<style>
  body { margin: 0; font: 15px/1.4 system-ui, sans-serif; overflow-wrap: anywhere; }
  header { padding: 10px 16px; background: #1f2933; color: #fff; text-align: center; }
  main { max-width: 34rem; margin: auto; padding: 0 16px 24px; }
  h2 { font-size: 1rem; }
  label { display: block; margin-bottom: 12px; }
  input, textarea, .user { display: block; box-sizing: border-box; width: 100%; margin-top: 4px; }
  input, textarea, button { padding: 7px 12px; border: 1px solid #7b8794; border-radius: 4px; font: inherit; }
  textarea, code { font: 13px ui-monospace, monospace; }
  button { background: #f5f7fa; cursor: pointer; }
  .main { background: #1f2933; color: #fff; }
  .user { text-align: left; }
  .user code { display: block; }
  [role=alert] { color: #b3261e; }
</style>
<header>This is gatebind's local stand-in for<br><b>${issuer}</b><br>No account is needed, and nothing leaves this machine.</header>
<main>${body}</main>
</html>`;
  return new Response(String(document), { status, headers: HEADERS });
}
