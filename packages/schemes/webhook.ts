import {
  buildScheme,
  challengeFor,
  completeIdentity,
  declare,
  type Identity,
  type Scheme,
} from '../auth/index.ts';
import { checkOptions, type Principal } from '../http/index.ts';
import { HMAC_FORMATS } from './hmac-formats.ts';
import { type HmacOptions, hmacWebhook } from './hmac-webhook.ts';
import { type RsaFormOptions, rsaForm } from './rsa-form.ts';

type WebhookOptions<Name = string> = Partial<Identity> & {
  /** The principal's `scheme`. Default `webhook`. */
  readonly name?: Name;
} & (
    | ({ readonly format: 'github' } & Pick<HmacOptions, 'secret'>)
    | ({ readonly format: 'stripe' | 'standard-webhooks' } & HmacOptions)
    | ({ readonly format: 'rsa-form' } & RsaFormOptions)
  );

/**
 * Authenticates by a signature of the body. The principal's `id` is by default the format, and its
 * claims are what was signed beside the body.
 *
 * @example
 * const stripe = webhookSignature({ format: 'stripe', secret: secretsManager('stripe-webhook') });
 */
export function webhookSignature<Name extends string = 'webhook'>(
  options: WebhookOptions<Name>,
): Scheme<Principal<{ readonly timestamp?: number; readonly messageId?: string }, NoInfer<Name>>>;
export function webhookSignature(options: WebhookOptions): Scheme {
  const owner = 'webhookSignature()';
  const { check, sign, source, settings, secrets } = verifierOf(owner, options);
  const { format, name = 'webhook', id = format } = options;
  const sender = completeIdentity(owner, { ...options, id });
  const scheme = buildScheme(owner, {
    name,
    source,
    challenge: challengeFor('Signature', source),
    settings: [owner, format, ...settings],
    secrets,
    needs: 'body',
    async verify(signature, request) {
      return { ...sender, ...(await check(signature, request)) };
    },
  });
  if (sign) declare({ kind: 'signature', scheme, sign });
  return scheme;
}

function verifierOf(owner: string, options: WebhookOptions) {
  const common = ['format', 'name', 'id', 'roles', 'scopes'];
  if (options?.format === 'rsa-form') {
    checkOptions(owner, options, [
      ...common,
      'publicKey',
      'signatureField',
      'unsignedFields',
      'urlFields',
    ]);
    return rsaForm(owner, options);
  }
  if (!Object.hasOwn(HMAC_FORMATS, options?.format)) {
    throw new TypeError(
      `${owner}: format must be ${Object.keys(HMAC_FORMATS).join(', ')} or rsa-form.`,
    );
  }
  const format = HMAC_FORMATS[options.format];
  checkOptions(owner, options, [
    ...common,
    'secret',
    ...(format.hasTimestamp ? ['toleranceSeconds'] : []),
  ]);
  return hmacWebhook(owner, format, options);
}
