import { isPlainObject } from '../../../runtime/binder/index.ts';
import { tryParseJson } from '../../../runtime/http/index.ts';
import { isTemplate, isTenantId } from '../../../runtime/schemes/jwt/keys/index.ts';

/** The claims that a provider gives for one of its users. */
export interface ProviderUser {
  readonly sub: string;
  readonly [claim: string]: unknown;
}

/** The claims that have a field of their own on the sign-in page. */
const NAMED_CLAIMS = ['sub', 'email', 'name'];

const ENTRA = /^https:\/\/(login\.microsoftonline\.com|sts\.windows\.net|[\w-]+\.ciamlogin\.com)\//;
const LOCAL_GUID = '00000000-0000-4000-8000-000000000000';

/** A made-up user, with the claims by which apps usually recognise the users of this issuer. */
export function sampleUser(issuer: string): ProviderUser {
  const [sub, email] = ['local-user', 'local-user@example.com'];
  const user = { sub, email, name: 'Local User', email_verified: true };
  if (isTemplate(issuer) || ENTRA.test(issuer)) {
    const tid = issuer.split('/').find(isTenantId) ?? LOCAL_GUID;
    return { ...user, preferred_username: email, tid, oid: LOCAL_GUID };
  }
  if (issuer === 'https://accounts.google.com') return { ...user, hd: 'example.com' };
  if (issuer.startsWith('https://cognito-idp.')) return { ...user, 'cognito:username': sub };
  return { ...user, preferred_username: sub };
}

/** The sign-in form's fields, filled in for a user. */
export function formFor(user: ProviderUser): URLSearchParams {
  const form = new URLSearchParams();
  const further: Record<string, unknown> = { ...user };
  for (const name of NAMED_CLAIMS) {
    const value = user[name];
    if (typeof value !== 'string') continue;
    form.set(name, value);
    delete further[name];
  }
  form.set('claims', JSON.stringify(further, null, 2));
  return form;
}

/** Reads the sign-in form. Returns the user, or a sentence that says what to correct. */
export function userIn(form: URLSearchParams): ProviderUser | string {
  const further = tryParseJson(form.get('claims')?.trim() || '{}');
  if (!isPlainObject(further))
    return 'Further claims must be a JSON object, such as {"groups": ["staff"]}.';
  const named = NAMED_CLAIMS.flatMap((name) => (form.get(name) ? [[name, form.get(name)]] : []));
  const user = { ...further, ...Object.fromEntries(named) };
  return typeof user.sub === 'string' && user.sub ? user : 'The user needs a sub, as text.';
}
