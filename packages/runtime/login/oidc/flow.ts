// A flow is one sign-in in progress. All of it is in a cookie of the browser that began it.
import { hash } from 'node:crypto';
import { newSecret, sameHash } from '../../auth/index.ts';
import { credentialsOf, type HttpRequest } from '../../http/index.ts';
import { setCookie } from '../../results/index.ts';
import { noFlow } from './problems.ts';

/** With `__Host-`, no other host can plant the cookie, not even a sibling domain. */
const NAME_PREFIX = '__Host-oidc-';
const ID_LENGTH = 12;
const LIFETIME_SECONDS = 600;

/** A browser sends these cookies with every request, and API Gateway takes 10 KB of headers. */
const MAX_FLOWS = 10;
const MAX_BYTES = 5700;

/** The version, the expiry in epoch seconds, the PKCE verifier, and `next` in base64url. */
const FORMAT = /^1\.(\d{1,12})\.([\w-]{43})\.([\w-]*)$/;
const NAME = /^__Host-oidc-[\w-]{12}$/;

export interface Flow {
  readonly state: string;
  readonly nonce: string;
  readonly verifier: string;
  readonly next: string | undefined;
  /** The `Set-Cookie` value that deletes the flow. */
  readonly clearingCookie: string;
}

export const sha256 = (text: string) => hash('sha256', text, 'base64url');

const clearing = (name: string) => setCookie(name, '', { maxAgeSeconds: 0 });

/** An ALB without multi-value headers can set only one cookie in a response. */
export const setsOneCookie = ({ source, event }: HttpRequest) =>
  source === 'alb' && !event.multiValueHeaders;

/**
 * `state` and `nonce` are hashes of the cookie and the routes' prefix (OpenID Connect Core, section
 * 15.5.2). A cookie that was altered, or is taken to another provider's callback, fits neither.
 */
function flowOf(prefix: string, id: string, value: string): Flow & { expiresAt: number } {
  const [, seconds = 0, verifier = '', next = ''] = FORMAT.exec(value) ?? [];
  return {
    state: id + sha256(`state ${prefix} ${value}`),
    nonce: sha256(`nonce ${prefix} ${value}`),
    verifier,
    next: Buffer.from(next, 'base64url').toString() || undefined,
    expiresAt: Number(seconds) * 1000,
    clearingCookie: clearing(NAME_PREFIX + id),
  };
}

/** Starts a flow. `cookies` stores it, and deletes the browser's flows that no longer fit. */
export function beginFlow(prefix: string, next: string | undefined, request: HttpRequest) {
  const expiry = Math.floor(Date.now() / 1000) + LIFETIME_SECONDS;
  const value = [1, expiry, newSecret(), Buffer.from(next ?? '').toString('base64url')].join('.');
  const held = heldFlows(request);
  let bytes = sizeOf(value);
  const surplus = held.filter(({ size }, index) => {
    bytes += size;
    return index + 1 >= MAX_FLOWS || bytes > MAX_BYTES;
  });
  // With no second cookie to delete a flow, the new flow overwrites the largest.
  const isOverwriting = surplus.length > 0 && setsOneCookie(request);
  const replaced = isOverwriting ? held.toSorted((a, b) => a.size - b.size).at(-1) : undefined;
  const id = replaced?.name.slice(-ID_LENGTH) ?? newSecret().slice(0, ID_LENGTH);
  const cookies = [
    setCookie(NAME_PREFIX + id, value, { maxAgeSeconds: LIFETIME_SECONDS }),
    ...(replaced ? [] : surplus.slice(-2 * MAX_FLOWS).map(({ name }) => clearing(name))),
  ];
  return { flow: flowOf(prefix, id, value), cookies };
}

const sizeOf = (value: string) => NAME_PREFIX.length + ID_LENGTH + '=; '.length + value.length;

/** The browser's flows with any provider, newest first. A browser sends its oldest cookie first. */
function heldFlows({ cookies }: HttpRequest): { name: string; size: number }[] {
  return [...cookies.names()]
    .filter((name) => NAME.test(name))
    .map((name) => ({ name, size: sizeOf(cookies.all(name).join()) }))
    .reverse();
}

/** The flow that `state` names. Throws unless this browser began it at `prefix`, and recently. */
export function resumeFlow(prefix: string, state: string | undefined, request: HttpRequest): Flow {
  if (!state || !/^[\w-]{55}$/.test(state)) throw noFlow('state is missing or malformed');
  const id = state.slice(0, ID_LENGTH);
  const [value] = request.cookies.all(NAME_PREFIX + id);
  if (value === undefined) {
    throw noFlow(
      'the browser sent no cookie for this state. If that happens every time, check that the login route is opened on the host of redirectUri',
    );
  }
  const flow = flowOf(prefix, id, value);
  credentialsOf(request).push(flow.verifier);
  if (!flow.verifier || !sameHash(flow.state, state)) {
    throw noFlow("the state or its cookie was altered, or is for another provider's callback");
  }
  if (!(Date.now() < flow.expiresAt)) throw noFlow('the sign-in took more than 10 minutes');
  return flow;
}
