/** The `Authorization` header of an OAuth client. Each part is URL-encoded first (RFC 6749, section 2.3.1). */
export function clientAuthorization(clientId: string, clientSecret: string): string {
  return `Basic ${btoa([clientId, clientSecret].map(encodeURIComponent).join(':'))}`;
}
