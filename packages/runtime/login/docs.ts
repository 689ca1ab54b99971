// The OpenAPI descriptions of the login, refresh, logout and session routes.
import * as z from 'zod/mini';
import type { Route } from '../routes/index.ts';

type Docs = NonNullable<Route['definition']['docs']>;

function redirectIf(hasCookie: boolean): Docs['responses'] {
  const description = "The answer to a browser's form.";
  return hasCookie ? { 303: { description, headers: { Location: 'The next page.' } } } : {};
}

export function loginDocs(hasCookie: boolean, isThrottled: boolean, hasRefresh: boolean): Docs {
  const schema = z.object({
    id: z.string(),
    ...(hasCookie ? { csrfToken: z.optional(z.string()) } : { token: z.string() }),
    ...(hasRefresh && { refreshToken: z.string() }),
    expiresAt: z.date(),
    next: z.optional(z.string()),
  });
  return {
    summary: 'Log in',
    responses: { 200: { description: 'Logged in.', schema }, ...redirectIf(hasCookie) },
    problems: {
      invalid_credentials: 401,
      ...(hasCookie && { cross_site_request: 403 }),
      ...(isThrottled && { too_many_attempts: 429 }),
      service_unavailable: 503,
    },
  };
}

export function refreshDocs(): Docs {
  const schema = z.object({
    id: z.string(),
    token: z.string(),
    refreshToken: z.string(),
    expiresAt: z.date(),
  });
  const description = 'A new access token, and the refresh token to send next time.';
  return {
    summary: 'Refresh your tokens',
    responses: { 200: { description, schema } },
    problems: { invalid_credentials: 401, refresh_token_reused: 401, service_unavailable: 503 },
  };
}

export function refreshLogoutDocs(): Docs {
  return {
    ...logoutDocs(false),
    description: 'Send the access token in its header, the refresh token in the body, or both.',
    problems: { missing_credentials: 401, invalid_credentials: 401, service_unavailable: 503 },
  };
}

export function logoutDocs(hasCookie: boolean): Docs {
  return { summary: 'Log out', responses: { 204: 'Logged out.', ...redirectIf(hasCookie) } };
}

export function sessionDocs(): Record<'list' | 'endOthers' | 'endOne', Docs> {
  const schema = z.array(
    z.object({
      sessionId: z.string(),
      createdAt: z.date(),
      lastUsedAt: z.date(),
      expiresAt: z.date(),
      userAgent: z.optional(z.string()),
      isCurrent: z.boolean(),
    }),
  );
  const responses = { 204: 'Ended.' };
  return {
    list: {
      summary: 'List your sessions',
      responses: { 200: { description: "The caller's active sessions.", schema } },
    },
    endOthers: { summary: 'End your other sessions', responses },
    endOne: { summary: 'End one of your sessions', responses },
  };
}
