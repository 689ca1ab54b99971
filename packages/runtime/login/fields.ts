// The schemas of the ready-made routes' fields. zod/mini has no messages of its own.
import * as z from 'zod/mini';

export const requiredText = () =>
  z.string({ error: ({ input }) => (input === undefined ? 'Required' : 'Expected text') });

export const optionalText = () => z.optional(z.string('Expected text'));
