// This folder rewrites stored payloads in a coder's current format, and reports what it found.

import type { BaseCache } from "../cache/base-cache.js";
import { CACHE_PARTS } from "../cache/parts.js";
import type { StoredRow } from "../cache/sweepable.js";
import type { Versioned } from "../coders/versions.js";
import type { CoderLike, PayloadOf } from "../core/cast.js";
import type { BytesLike } from "../core/coder.js";
import type { PackrailError } from "../core/errors.js";
import { checkChoice, checkInteger, checkOptionNames } from "../core/options.js";
import { asJsonText } from "../formats/json/as-text.js";
import { inBase64 } from "../formats/shared/base64-column.js";
import { cachePlan, cacheSource } from "./cache-plan.js";
import { coderPlan } from "./coder-plan.js";
import { refuseEarlierCopies } from "./earlier-copy.js";
import type { MigrationReport } from "./report.js";
import { sweep } from "./sweep.js";

export interface MigrationRow {
  readonly payload: BytesLike | string | null;
}

export interface MigrationSource<Row extends MigrationRow, Payload> {
  readonly rows: AsyncIterable<Row> | Iterable<Row>;
  /** Set where the rows hold a column adapter's Base64 or JSON text, and not the coder's payloads as they are. */
  readonly storage?: "base64" | "json" | undefined;
  /**
   * Must replace the payload only if it is still `row.payload`, and tell whether it did. It throws a `PackError` for a
   * payload that the source cannot hold, which makes the row unwritable. Any other error ends the sweep.
   */
  write(row: Row, payload: Payload): boolean | PromiseLike<boolean>;
  /** The row as it is now, or undefined if it is gone. With it, a row that changed under the sweep is tried again. */
  reread?(row: Row): Row | undefined | PromiseLike<Row | undefined>;
}

export interface MigrationOptions<Row> {
  /** Does everything but write. */
  readonly dryRun?: boolean;
  /** Also rewrites current payloads that hold an earlier struct shape or dictionary, and so loads every payload. */
  readonly refresh?: boolean;
  /** How many writes may be under way. Default 16. */
  readonly concurrency?: number;
  /** Stops the sweep once the writes under way have ended. The report then says that it is not complete. */
  readonly signal?: AbortSignal;
  /** Called with a copy of the report about ten times a second, and at the end. */
  readonly onProgress?: (report: MigrationReport) => void;
  /** Called for each payload that is left alone: an `UnpackError` if it is unreadable, a `PackError` if unwritable. */
  readonly onProblem?: (row: Row, error: PackrailError) => void;
}

type From<Row extends MigrationRow, Target> =
  | MigrationSource<Row, Exclude<PayloadOf<Target>, null>>
  | { source(): MigrationSource<Row, Exclude<PayloadOf<Target>, null>> };

type AnyCache = Pick<BaseCache<unknown>, "cleanup" | "clear">;
type Options = MigrationOptions<MigrationRow>;

function checked(options: Options = {}): Options & { readonly refresh: boolean } {
  checkOptionNames(options, ["dryRun", "refresh", "concurrency", "signal", "onProgress", "onProblem"]);
  const { dryRun = false, refresh = false, concurrency = 16 } = options;
  for (const [name, value] of Object.entries({ dryRun, refresh })) checkChoice(name, value, [true, false]);
  checkInteger("concurrency", concurrency, 1);
  return { ...options, refresh };
}

/** The coder between a value and what the source's rows hold. */
function fitted(coder: object, storage: unknown): object {
  if (storage === "base64") return inBase64(coder);
  return storage === "json" ? asJsonText(coder) : coder;
}

/** Rewrites the entries in a cache's namespace that it would not write as they are, legacy payloads among them. */
export function migrate(cache: AnyCache, options?: MigrationOptions<StoredRow<unknown>>): Promise<MigrationReport>;
/** With `refresh`, the coder need not be versioned. */
export function migrate<Row extends MigrationRow, Target extends CoderLike>(
  from: From<Row, Target>,
  coder: Target,
  options: MigrationOptions<NoInfer<Row>> & { readonly refresh: true },
): Promise<MigrationReport>;
/**
 * Rewrites the payloads that are not at the coder's current version. It keeps no state of its own, so after a crash it
 * is simply run again. A failure of the source rejects, once the writes under way have ended.
 *
 * @example
 * ```ts
 * import { CommentPrefixVersion, Json, migrate, Yaml } from "packrail";
 * import { MemoryStore } from "packrail/stores";
 *
 * const store = new MemoryStore();
 * await store.set("user", new TextEncoder().encode("id: 7"));
 * const report = await migrate(store, new CommentPrefixVersion(1, { 0: Yaml, 1: Json }));
 * report.rewritten; // => 1
 * ```
 */
export function migrate<Row extends MigrationRow, Target extends CoderLike & Versioned>(
  from: From<Row, Target>,
  coder: Target,
  options?: MigrationOptions<NoInfer<Row>>,
): Promise<MigrationReport>;
/** The versioned coder may be inside others, at any depth. A format on its own has no versions. */
export function migrate<Row extends MigrationRow, Target extends CoderLike>(
  from: From<Row, Target>,
  coder: Target & (Target extends { with: unknown } ? Versioned : unknown),
  options?: MigrationOptions<NoInfer<Row>>,
): Promise<MigrationReport>;
export async function migrate(from: object, second?: object, third?: object): Promise<MigrationReport> {
  if (CACHE_PARTS in from) {
    const options = checked(second);
    refuseEarlierCopies(from);
    const parts = (from as BaseCache<unknown>)[CACHE_PARTS]();
    return sweep(cacheSource(parts), cachePlan(parts.format, options.refresh), options);
  }
  const options = checked(third);
  const given = from as From<MigrationRow, CoderLike>;
  const source = "source" in given ? given.source() : given;
  if (!source.rows || typeof source.write !== "function")
    throw new TypeError("migrate needs a cache, a store, or rows and write");
  const coder = fitted(second as object, source.storage);
  return sweep(source as MigrationSource<MigrationRow, unknown>, coderPlan(coder, options.refresh), options);
}
