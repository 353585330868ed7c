import { checkOptionNames } from "../core/options.js";
import { tagOf } from "../core/realm.js";
import { now } from "./expiry.js";
import { type CacheKey, keyShape, keyText, keyVersion } from "./key.js";
import type { CommonOptions, WriteOptions } from "./options.js";

const WINDOWS = ["raceConditionTtl", "staleWhileRevalidate", "staleIfError"] as const;
const FLAGS = ["raw", "force", "skipNil", "unlessExist", "lock"] as const;
const DEFAULTABLE = [...WINDOWS, ...FLAGS, "namespace", "version", "expiresIn", "computeTimeout", "tags"] as const;
const PER_CALL = [...DEFAULTABLE, "expiresAt"];
const PER_CACHE = [...DEFAULTABLE, "timeout", "onError", "onUnreadable", "onEvent", "waitUntil"];

/** As in Rails, the store keeps an entry at least this many seconds past its expiry for `raceConditionTtl`. */
const RACE_SECONDS = 300;

/** One call's options, checked, and with the cache's defaults filled in. */
export interface Call extends Record<(typeof FLAGS)[number], boolean>, Record<(typeof WINDOWS)[number], number> {
  /** The namespace and its colon, or nothing. */
  readonly prefix: string;
  readonly version: string | null;
  /** The same as release 0.2.0 spelt it, which is a date to the second. */
  readonly coarseVersion: string | undefined;
  readonly expiresAt: number | null;
  readonly expiresIn: number | null | ((value: unknown) => unknown);
  /** The longest of its windows: an entry that expired longer ago is of no use to it. */
  readonly staleFor: number;
  /** The seconds past their expiry for which the store keeps the entries that it writes. */
  readonly keptFor: number;
  readonly computeTimeout: number | null;
  readonly tags: readonly string[] | ((value: unknown) => unknown) | undefined;
}

/** One key of a call. */
export interface Target {
  readonly key: string;
  readonly keyShape: string | undefined;
  readonly version: string | null;
  readonly call: Call;
}

export type AnyOptions = WriteOptions<never> | undefined;

function seconds(name: string, given: number | null = null): number | null {
  if (given === null || (Number.isFinite(given) && given >= 0)) return given;
  throw new RangeError(`${name} must be a number of seconds, 0 or more`);
}

/**
 * A namespace or version as text. What would give the same text for different values is refused. A date in a version
 * counts to the millisecond. One in a namespace keeps its usual text, since stored keys start with that.
 */
function label(name: "namespace" | "version", given: NonNullable<unknown>): string {
  if (typeof given === "string") return given;
  if (Array.isArray(given)) return given.map((part) => label(name, part ?? "")).join();
  if (name === "version" && tagOf(given) === "Date") return (given as Date).toJSON() ?? String(given);
  const text = typeof given === "function" ? undefined : name === "version" ? given.toString?.() : `${given}`;
  if (text !== undefined && text !== `[object ${tagOf(given)}]`) return text;
  throw new TypeError(`${name} must be a string or a number`);
}

export function checkTags(tags: unknown): readonly string[] {
  if (Array.isArray(tags) && Array.from(tags).every((tag) => typeof tag === "string" && tag && tag.isWellFormed()))
    return [...new Set(tags)];
  throw new TypeError("Tags are an array of well-formed strings, none of them empty");
}

function tagsOption(given: WriteOptions<never>["tags"]): Call["tags"] {
  if (typeof given === "function") return given as Call["tags"];
  const tags = given === undefined || given === null ? undefined : checkTags(given);
  return tags?.length ? tags : undefined;
}

function toCall(options: WriteOptions<never>): Call {
  const { namespace = null, version = null, expiresIn, expiresAt = null, computeTimeout } = options;
  // By its method, so that a date from another realm counts too.
  const at = typeof expiresAt === "object" && expiresAt !== null ? expiresAt.getTime?.() / 1000 : expiresAt;
  if (at !== null && !Number.isFinite(at)) throw new RangeError("expiresAt must be a Date or Unix seconds");
  if (computeTimeout === 0) throw new RangeError("computeTimeout must be above 0, or null for no limit");
  const prefix = namespace === null ? "" : `${label("namespace", namespace)}:`;
  if (!prefix.isWellFormed()) throw new TypeError("A namespace must be well-formed text");
  const raceConditionTtl = seconds("raceConditionTtl", options.raceConditionTtl) ?? 0;
  const staleWhileRevalidate = seconds("staleWhileRevalidate", options.staleWhileRevalidate) ?? 0;
  const staleIfError = seconds("staleIfError", options.staleIfError) ?? 0;
  const staleFor = Math.max(raceConditionTtl, staleWhileRevalidate, staleIfError);
  return {
    prefix,
    version: version === null ? null : label("version", version),
    coarseVersion: version?.toString(),
    expiresAt: at,
    expiresIn: typeof expiresIn === "function" ? (expiresIn as Call["expiresIn"]) : seconds("expiresIn", expiresIn),
    raw: Boolean(options.raw),
    force: Boolean(options.force),
    skipNil: Boolean(options.skipNil),
    unlessExist: Boolean(options.unlessExist),
    lock: Boolean(options.lock),
    raceConditionTtl,
    staleWhileRevalidate,
    staleIfError,
    staleFor,
    keptFor: Math.max(staleFor, raceConditionTtl > 0 ? RACE_SECONDS : 0),
    computeTimeout: seconds("computeTimeout", computeTimeout),
    tags: tagsOption(options.tags),
  };
}

/** Checks a cache's options, and returns what fills them in under each call's own. `check` may refuse a call. */
export function callDefaults(options: CommonOptions<never>, check: (call: Call) => Call): (given: AnyOptions) => Call {
  checkOptionNames(options, PER_CACHE);
  const plain = check(toCall(options));
  const defaults = { ...options };
  return (given) => {
    if (given === undefined) return plain;
    if (typeof given !== "object") throw new TypeError("A call's options are an object, such as { expiresIn: 60 }");
    checkOptionNames(given, PER_CALL);
    const merged: Record<string, unknown> = Object.assign({}, defaults);
    for (const [name, value] of Object.entries(given ?? {})) if (value !== undefined) merged[name] = value;
    return check(toCall(merged));
  };
}

export function targetOf(key: CacheKey, call: Call): Target {
  return { key: call.prefix + keyText(key), keyShape: keyShape(key), version: call.version ?? keyVersion(key), call };
}

/** When a value that is stored now expires. A fetch's lifetime starts when its value is ready. */
export function expiryOf({ expiresAt, expiresIn }: Call, value: unknown): number | null {
  if (expiresAt !== null) return expiresAt;
  const lifetime = typeof expiresIn === "function" ? expiresIn(value) : expiresIn;
  if (lifetime === null) return null;
  if (Number.isFinite(lifetime)) return now() + (lifetime as number);
  throw new RangeError("The expiresIn function must give a number of seconds, or null for no expiry");
}

export function tagsOf({ tags }: Call, value: unknown): readonly string[] | undefined {
  return typeof tags === "function" ? checkTags(tags(value)) : tags;
}

/** The tags that are known without the value. */
export function givenTags({ tags }: Call): readonly string[] {
  return typeof tags === "object" ? tags : [];
}
