import type { UnpackError } from "../core/errors.js";
import type { CacheEvent } from "./events.js";

/** What one call takes. `Value` is what the functions among them are given. */
export interface EntryOptions<Value = unknown> {
  readonly namespace?: string | null;
  /** An entry with another version is a miss. One side having none is no mismatch. */
  readonly version?: string | number | null;
  /** Seconds from now. */
  readonly expiresIn?: number | null;
  /** A `Date`, or Unix seconds. */
  readonly expiresAt?: Date | number | null;
  /** Stores a bare string with no entry around it, as counters are. */
  readonly raw?: boolean;
  /** A fetch computes and stores the value even if there is one. */
  readonly force?: boolean;
  /** A fetch does not store null. */
  readonly skipNil?: boolean;
  /** A write leaves an existing entry alone, and gives false. */
  readonly unlessExist?: boolean;
  /** For this many seconds after an entry expires, one fetch computes it again while others get the old value. */
  readonly raceConditionTtl?: number | null;
  /** For this many seconds after an entry expires, a fetch returns it at once, and refreshes it in the background. */
  readonly staleWhileRevalidate?: number | null;
  /** For this many seconds after an entry expires, a fetch returns it if `compute` throws or times out. */
  readonly staleIfError?: number | null;
  /** Seconds that `compute` may take. By default there is no limit. */
  readonly computeTimeout?: number | null;
  /** One process computes a key while the others wait, and a write or delete in any process outranks the result. */
  readonly lock?: boolean;
  /** Names by which `invalidateTags` can end the entry, or a function that gives them for a value. */
  readonly tags?: readonly string[] | ((value: Value) => readonly string[]) | null;
}

/** What a call that stores takes: the same, but that `expiresIn` can depend on the value. */
export interface WriteOptions<Value = unknown> extends Omit<EntryOptions<Value>, "expiresIn"> {
  /** Seconds from now, or a function that gives them for a value. If that gives 0 or less, the value is not stored. */
  readonly expiresIn?: number | null | ((value: Value) => number | null);
}

/** What `onError` is told beside the error. */
export interface FaultContext {
  readonly operation: "read" | "write";
  /** With its namespace. When a call on many keys fails as a whole, the first of them. */
  readonly key: string;
  /** Set if the error is from your `compute`, and the caller got a stale value in its place. */
  readonly inCompute?: true;
}

/** What every kind of cache takes. The entry options are defaults for its calls. */
export interface CommonOptions<Value = unknown> extends Omit<WriteOptions<Value>, "expiresAt"> {
  /** Seconds that the store may take, or null for no limit. Default 1. */
  readonly timeout?: number | null;
  /** Is called for each fault that the cache hid from its caller. Without it, there is one warning for each outage. */
  readonly onError?: (error: Error, context: FaultContext) => void;
  /** Is called for each entry that could not be read, and so was a miss. */
  readonly onUnreadable?: (key: string, error: UnpackError) => void;
  /** Is called once for each key of each call, for metrics and traces. */
  readonly onEvent?: (event: CacheEvent) => void;
  /** Is given each background refresh, for hosts that would otherwise stop the process. The promise never rejects. */
  readonly waitUntil?: (promise: Promise<void>) => void;
}
