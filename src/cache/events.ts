/** What `onEvent` is told about one key of one call. */
export interface CacheEvent {
  /** A call on many keys has the name of the call on one. `"refresh"` is the work behind `staleWhileRevalidate`. */
  readonly operation: "fetch" | "refresh" | "read" | "write" | "delete" | "invalidate" | "increment";
  /** With its namespace. For `"invalidate"` it is the tag, and for `deleteMatched` and `clear` the pattern. */
  readonly key: string;
  /**
   * `"miss"`: there was no value, so a fetch computed it. `"shared"`: a fetch waited for another's compute. `"done"`
   * and `"skipped"`: a change was made, or was not. `"error"`: the call rejected, or the refresh failed.
   */
  readonly outcome: "hit" | "miss" | "stale" | "shared" | "done" | "skipped" | "error";
  /** From the start of the call. */
  readonly milliseconds: number;
  /** The size of the entry that was read or written, or 0 if there was none. */
  readonly bytes: number;
}

export type Outcome = CacheEvent["outcome"];
export type Report = (key: string, outcome: Outcome, bytes?: number) => void;

/** Starts the clock for one call. With nobody listening there is nothing to call, and no clock is read. */
export function reporter(
  onEvent: ((event: CacheEvent) => void) | undefined,
  operation: CacheEvent["operation"],
): Report | undefined {
  if (!onEvent) return undefined;
  const start = performance.now();
  return (key, outcome, bytes = 0) =>
    onEvent({ operation, key, outcome, milliseconds: performance.now() - start, bytes });
}
