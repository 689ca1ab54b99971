import { type Answer, checkPage, cookiePolicyOf, type Scheme } from '../../auth/index.ts';
import {
  type Awaitable,
  checkFlags,
  checkOptions,
  checkPositive,
  type HttpRequest,
  isStringList,
  joinPaths,
  type Principal,
} from '../../http/index.ts';
import type { RateLimits, Route, Uses } from '../../routes/index.ts';
import { loginOf } from '../../schemes/session/index.ts';
import { checkedSetting, isSecureUrl, type Setting } from '../../settings/index.ts';

export const OWNER = 'oidcRoutes()';

/** The claims of a verified ID token, with any that UserInfo added. */
export interface ProviderClaims {
  readonly iss: string;
  readonly sub: string;
  readonly [claim: string]: unknown;
}

interface VerifyContext {
  /** `<issuer>#<sub>`. No user of another provider or tenant has this id. */
  readonly id: string;
  readonly request: HttpRequest;
}

export interface OidcOptions {
  /** The provider's exact `iss`. `{tenantid}` in it stands for any Microsoft Entra tenant. */
  readonly issuer: Setting<string>;
  readonly clientId: Setting<string>;
  /** Leave it out for a public client. */
  readonly clientSecret?: Setting<string>;
  /** The callback route's full URL, as it is registered with the provider. */
  readonly redirectUri: Setting<string>;
  /** A `session()` or `hmacJwt()` that has a `cookie`. */
  readonly scheme: Scheme;
  /** Returns the caller whose session starts, or `undefined` to refuse the sign-in. */
  readonly verify: (claims: ProviderClaims, context: VerifyContext) => Awaitable<Answer>;
  /** The scopes to ask for besides `openid`. Default `email` and `profile`. */
  readonly scopes?: readonly string[];
  /** More parameters of the authorization request, such as `prompt` or `audience`. */
  readonly parameters?: Readonly<Record<string, Setting<string>>>;
  /** Whether to add the claims of UserInfo. By default, only if the ID token lacks a requested `email`. */
  readonly userInfo?: boolean;
  /** How the secret is sent. By default `client_secret_basic`, unless the provider lists only the other. */
  readonly clientAuthentication?: 'client_secret_basic' | 'client_secret_post';
  /** Adds `POST <prefix>/logout`. The provider returns the browser to this registered URL. */
  readonly postLogoutRedirectUri?: Setting<string>;
  /** Where a browser goes after a sign-in that names no `next`. By default the API's root. */
  readonly homePage?: string;
  /** Lets `verify` return `sub` as the id, although the scheme has users of other issuers too. */
  readonly allowBareSub?: boolean;
  /** How long one request waits for the provider, in all. Default 5,000. */
  readonly timeoutMs?: number;
  /** Middy middlewares for the login and callback routes, as on any route. */
  readonly use?: Route['definition']['use'];
  /** Any other DynamoDB actions that `verify` or a middleware calls, as on any route. */
  readonly uses?: Uses;
  /** The result of `dynamoRateLimit()`, for each of the routes. A sign-in is two requests. */
  readonly rateLimit?: RateLimits<Principal | undefined>;
}

const OPTIONS = [
  ...['issuer', 'clientId', 'clientSecret', 'redirectUri', 'scheme', 'verify', 'scopes'],
  ...['parameters', 'userInfo', 'clientAuthentication', 'postLogoutRedirectUri', 'homePage'],
  ...['allowBareSub', 'timeoutMs', 'use', 'uses', 'rateLimit'],
];

/** The parameters that secure the flow, and those that could override them. */
const RESERVED =
  /^(client_id|redirect_uri|response_(type|mode)|scope|state|nonce|code_challenge(_method)?|request(_uri)?)$/;

export type OidcSettings = ReturnType<typeof oidcSettings>;

/** Checks the options, and makes a reader of each setting. */
export function oidcSettings(path: string, options: OidcOptions) {
  checkOptions(OWNER, options, OPTIONS);
  const { scheme, verify, userInfo, allowBareSub, clientAuthentication, homePage } = options;
  const { scopes = ['email', 'profile'], timeoutMs = 5000 } = options;
  const prefix = joinPaths(OWNER, '/', path).replace(/\/$/, '');
  if (prefix.includes('{')) throw new TypeError(`${OWNER}: the prefix cannot hold a variable.`);
  const [start, policy] = [loginOf(scheme)?.start, cookiePolicyOf(scheme)];
  if (!start || !policy) {
    throw new TypeError(`${OWNER} needs scheme: a session() or hmacJwt() that has a cookie.`);
  }
  if (typeof verify !== 'function') throw new TypeError(`${OWNER} needs a verify function.`);
  if (!isStringList(scopes) || !scopes.every((scope) => /^[!#-[\]-~]+$/.test(scope))) {
    throw new TypeError(`${OWNER}: scopes must be a list of scopes, such as ['email', 'profile'].`);
  }
  checkFlags(OWNER, { userInfo, allowBareSub });
  checkPositive(OWNER, { timeoutMs });
  checkPage(`${OWNER}: homePage`, homePage);
  // An unset `process.env.SECRET` must not turn the app into a public client.
  const hasSecret = 'clientSecret' in options;
  const methods = hasSecret ? ['client_secret_basic', 'client_secret_post'] : [];
  if (clientAuthentication !== undefined && !methods.includes(clientAuthentication)) {
    throw new TypeError(
      `${OWNER}: clientAuthentication must be client_secret_basic or client_secret_post, and needs clientSecret.`,
    );
  }
  const { postLogoutRedirectUri: afterLogout } = options;
  return {
    ...{ prefix, scheme, start, policy, verify, userInfo, allowBareSub, homePage, timeoutMs },
    clientAuthentication,
    scopes: [...new Set(['openid', ...scopes])],
    issuer: urlSetting('issuer', options.issuer, /[?#]/, checkIssuer),
    clientId: textSetting('clientId', options.clientId),
    clientSecret: hasSecret ? textSetting('clientSecret', options.clientSecret) : undefined,
    redirectUri: urlSetting('redirectUri', options.redirectUri, /#/),
    postLogoutRedirectUri:
      afterLogout === undefined ? undefined : urlSetting('postLogoutRedirectUri', afterLogout, /#/),
    parameters: parametersSetting(options.parameters ?? {}),
  };
}

function textSetting(option: string, setting: Setting<unknown>): () => Promise<string> {
  return checkedSetting(setting, (value) => {
    if (typeof value === 'string' && value !== '') return value;
    throw new TypeError(
      `${OWNER}: ${option} must be a string, and not empty. If it is known only at run time, give a function that returns it.`,
    );
  });
}

function urlSetting(
  option: string,
  setting: Setting<unknown>,
  forbidden: RegExp,
  check = (url: string) => url,
) {
  return checkedSetting(setting, (url) => {
    const isPlain = typeof url === 'string' && /^https?:\/\/[^/@]+(\/|$)/.test(url);
    if (isPlain && /^[!-~]+$/.test(url) && isSecureUrl(url) && !forbidden.test(url))
      return check(url);
    throw new TypeError(
      `${OWNER}: ${option} must be a full https URL, with no password${option === 'issuer' ? ', query' : ''} or fragment. Only a loopback address may use http.`,
    );
  });
}

/** Refuses two common mistakes that would pass every local run, since a stand-in does no discovery. */
function checkIssuer(url: string): string {
  if (url.includes('/.well-known/')) {
    throw new TypeError(
      `${OWNER}: issuer is the provider's iss. Remove /.well-known/ and what follows it.`,
    );
  }
  const alias = /^https:\/\/login\.microsoftonline\.com\/(common|organizations|consumers)\//.exec(
    url,
  );
  if (!alias) return url;
  throw new TypeError(
    `${OWNER}: no Entra token has the issuer "${alias[1]}". Write your tenant's id in its place, or {tenantid} for any tenant.`,
  );
}

function parametersSetting(given: object): () => Promise<Record<string, string>> {
  if (typeof given !== 'object' || Array.isArray(given)) {
    throw new TypeError(`${OWNER}: parameters must be an object, such as { prompt: 'login' }.`);
  }
  const readers = Object.entries(given).map(([name, value]) => {
    if (RESERVED.test(name)) throw new TypeError(`${OWNER}: parameters cannot set ${name}.`);
    if (name === 'max_age' && typeof value === 'string' && !/^\d+$/.test(value)) {
      throw new TypeError(`${OWNER}: parameters.max_age must be a number of seconds, such as '0'.`);
    }
    const read = textSetting(`parameters.${name}`, value);
    return async () => [name, await read()] as const;
  });
  return async () => Object.fromEntries(await Promise.all(readers.map((read) => read())));
}
