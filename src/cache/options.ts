import type { UnpackError } from "../core/errors.js";
import { checkOptionNames } from "../core/options.js";
import { now } from "./expiry.js";
import { type CacheKey, keyText, keyVersion } from "./key.js";

export interface EntryOptions {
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
}

export interface FaultContext {
  readonly operation: "read" | "write";
  /** With its namespace. When a call on many keys fails as a whole, the first of them. */
  readonly key: string;
}

/** What every kind of cache takes. The entry options are defaults for its calls. */
export interface CommonOptions extends Omit<EntryOptions, "expiresAt"> {
  /** Seconds that the store may take, or null for no limit. Default 1. */
  readonly timeout?: number | null;
  /** Hears of each fault that the cache absorbed. Without it, there is one warning for each outage. */
  readonly onError?: (error: Error, context: FaultContext) => void;
  /** Hears of each entry that could not be read, and so was a miss. */
  readonly onUnreadable?: (key: string, error: UnpackError) => void;
}

const DEFAULTABLE = ["namespace", "version", "expiresIn", "raw", "force", "skipNil", "unlessExist", "raceConditionTtl"];
const PER_CALL = [...DEFAULTABLE, "expiresAt"];

/** One call's options, with the cache's defaults filled in. */
export interface Call extends Required<Pick<EntryOptions, "raw" | "force" | "skipNil" | "unlessExist">> {
  /** The namespace and its colon, or nothing. */
  readonly prefix: string;
  readonly version: string | null;
  readonly raceConditionTtl: number;
  /** A function, because a fetch's lifetime starts when its value is ready. */
  readonly expiry: () => number | null;
}

/** One key of a call. */
export interface Target {
  readonly key: string;
  readonly version: string | null;
  readonly call: Call;
}

function checkSeconds(name: string, seconds: number | null): void {
  if (seconds !== null && !(Number.isFinite(seconds) && seconds >= 0))
    throw new RangeError(`${name} must be a number of seconds, 0 or more`);
}

function toCall(options: EntryOptions): Call {
  const { namespace = null, expiresIn = null, expiresAt = null, raceConditionTtl = null } = options;
  // By its method, so that a date from another realm counts too.
  const at = typeof expiresAt === "object" && expiresAt !== null ? expiresAt.getTime?.() / 1000 : expiresAt;
  if (at !== null && !Number.isFinite(at)) throw new RangeError("expiresAt must be a Date or Unix seconds");
  checkSeconds("expiresIn", expiresIn);
  checkSeconds("raceConditionTtl", raceConditionTtl);
  const prefix = namespace === null ? "" : `${namespace}:`;
  if (!prefix.isWellFormed()) throw new TypeError("A namespace must be well-formed text");
  return {
    prefix,
    version: options.version?.toString() ?? null,
    raw: Boolean(options.raw),
    force: Boolean(options.force),
    skipNil: Boolean(options.skipNil),
    unlessExist: Boolean(options.unlessExist),
    raceConditionTtl: raceConditionTtl ?? 0,
    expiry: () => at ?? (expiresIn === null ? null : now() + expiresIn),
  };
}

/** Checks a cache's options, and returns what fills them in under each call's own. */
export function callDefaults(defaults: CommonOptions): (given: EntryOptions | undefined) => Call {
  checkOptionNames(defaults, [...DEFAULTABLE, "timeout", "onError", "onUnreadable"]);
  const plain = toCall(defaults);
  return (given) => {
    if (given === undefined) return plain;
    if (typeof given !== "object") throw new TypeError("A call's options are an object, such as { expiresIn: 60 }");
    checkOptionNames(given, PER_CALL);
    const options: Record<string, unknown> = { ...defaults };
    for (const [name, value] of Object.entries(given ?? {})) if (value !== undefined) options[name] = value;
    return toCall(options);
  };
}

export function targetOf(key: CacheKey, call: Call): Target {
  return { key: call.prefix + keyText(key), version: call.version ?? keyVersion(key), call };
}
