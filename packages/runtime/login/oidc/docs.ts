// The OpenAPI descriptions of the sign-in routes.
import * as z from 'zod/mini';
import type { Route } from '../../routes/index.ts';

type Docs = NonNullable<Route['definition']['docs']>;

const redirect = (description: string, Location: string) => ({
  description,
  headers: { Location },
});

export function oidcDocs(isStrict = false): Record<'login' | 'callback' | 'logout', Docs> {
  const hop = {
    description: 'A page that repeats this request from this site.',
    type: 'text/html',
  };
  const done = redirect('Signed in.', 'The next page.');
  return {
    login: {
      summary: 'Sign in with the provider',
      description: 'Open this URL in a browser. A script cannot follow the redirect.',
      responses: { 302: redirect('The sign-in has begun.', "The provider's sign-in page.") },
      problems: { service_unavailable: 503 },
    },
    callback: {
      summary: 'Finish a sign-in',
      description: 'The provider sends the browser here.',
      responses: isStrict ? { 200: hop, 303: done } : { 303: done },
      problems: {
        sign_in_expired: 400,
        invalid_sign_in: 400,
        provider_refused: 403,
        sign_in_refused: 403,
        service_unavailable: 503,
      },
    },
    logout: {
      summary: 'Log out, here and at the provider',
      responses: {
        200: {
          description: "Logged out here. Open `next` in the browser to end the provider's session.",
          schema: z.object({ next: z.string() }),
        },
        303: redirect("The answer to a browser's form.", "The provider's logout page."),
      },
      problems: { service_unavailable: 503 },
    },
  };
}
