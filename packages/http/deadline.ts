/** Rejects with what `expire` gives, unless `work` settles within `ms`. The work is not stopped. */
export async function withDeadline<T>(
  work: T,
  ms: number,
  expire: () => unknown,
): Promise<Awaited<T>> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(expire()), ms);
  });
  try {
    return await Promise.race([deadline, work]);
  } finally {
    clearTimeout(timer);
  }
}
