/** The headers and bytes that `fetch` would send for these fields. A value may be a list. */
export async function formData(fields) {
  const form = new FormData();
  for (const [name, values] of Object.entries(fields)) {
    for (const value of [values].flat()) form.append(name, value);
  }
  const message = new Response(form);
  const headers = { 'content-type': message.headers.get('content-type') };
  return { headers, body: Buffer.from(await message.arrayBuffer()) };
}
