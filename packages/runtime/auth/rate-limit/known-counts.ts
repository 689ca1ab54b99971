const MAX_CALLERS = 10_000;

/**
 * The least number of requests that each caller is known to have made in the window. A count is
 * kept, and not a refusal, so that a caller whose limit rises is admitted again at once.
 */
export class KnownCounts {
  readonly #counts = new Map<string, number>();

  /** A key names its window, so the count of an earlier window is never found. */
  get(key: string): number {
    return this.#counts.get(key) ?? 0;
  }

  /** At the size limit, this forgets the oldest count, which costs its caller one more write. */
  raise(key: string, count: number): void {
    this.#counts.set(key, Math.max(count, this.get(key)));
    if (this.#counts.size <= MAX_CALLERS) return;
    const [oldest = ''] = this.#counts.keys();
    this.#counts.delete(oldest);
  }

  clear(): void {
    this.#counts.clear();
  }
}
