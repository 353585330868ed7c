import { concatBytes } from "../core/bytes/arrays.js";
import { loadString } from "../core/text/decoding.js";
import type { Call } from "./call.js";
import { decoding, openEntry, type TagTokens } from "./entry-format.js";
import { applyChanges, type Change, deleteQuietly, fitting, itemOf } from "./entry-writer.js";
import { type FetchContext, type Job, mayStore } from "./fetch-job.js";
import type { Delivery } from "./flights.js";
import type { StoreItem } from "./store.js";
import { type TagWatch, tokensFor } from "./tags.js";
import { type Draft, draftOf, tokensOfDrafts } from "./writing.js";

// The last step of a fetch: storing what it computed, and deciding who else may have that.

export interface Computed {
  readonly job: Job;
  readonly value: unknown;
  /** Its value is undefined if it is not to be cached. */
  readonly draft: Draft;
}

/** What `storeComputed` made of one value. */
export interface Stored {
  readonly result: Delivery;
  /** The store has shown that no other process invalidated it, or with `lock` wrote or deleted its key. */
  readonly isConfirmed: boolean;
}

export function computedOf(job: Job, value: unknown): Computed {
  return { job, value, draft: draftOf(job.target, value === null && job.target.call.skipNil ? undefined : value) };
}

/** Another caller's value is loaded from the bytes, as a hit would be, so that no two callers hold one object. */
function resultOf({ format, store }: FetchContext, { job, value }: Computed, item: StoreItem | undefined): Delivery {
  const bytes = item?.bytes.length ?? 0;
  if (value === undefined && job.kind === "fetchBatch") return { copy: () => value, isLeftOut: true, bytes };
  if (Object(value) !== value) return { copy: () => value, bytes };
  const original = job.kind === "fetch" ? value : undefined;
  if (!item) return { original, bytes };
  if (job.target.call.raw && store.holdsRaw !== false) {
    // The item may hold the caller's own array.
    const kept = concatBytes(item.bytes);
    return { copy: () => loadString(kept), bytes };
  }
  return { copy: () => openEntry(decoding(format.read, concatBytes(item.bytes))), original, bytes };
}

function pack(context: FetchContext, { job, draft }: Computed, tags: TagTokens | undefined): StoreItem | undefined {
  try {
    return draft.value === undefined ? undefined : itemOf(context, { ...draft, tags });
  } catch (error) {
    if (mayStore(job) && !draft.isOver) context.faults.absorb(error, "write", job.target.key);
    return undefined;
  }
}

/** Ends a job's lease, with a change or with none, and tells whether it still held it. */
export async function endLease({ faults }: FetchContext, { lease, target }: Job, change?: Change): Promise<boolean> {
  try {
    return (await (change ? lease?.finish(change.item) : lease?.release())) ?? false;
  } catch (error) {
    faults.absorb(error, "write", target.key);
    return false;
  }
}

/** `watch` is undefined for a call with no tags, or if the store failed before the compute. */
export async function storeComputed(
  context: FetchContext,
  call: Call,
  all: readonly Computed[],
  watch: TagWatch | undefined,
): Promise<Stored[]> {
  const drafts = all.flatMap(({ draft }) => (draft.value === undefined ? [] : [draft]));
  const tokens = watch && (await tokensOfDrafts(context, drafts, watch));
  const changes: Change[] = [];
  const ended: string[] = [];

  const stored = all.map(async (computed): Promise<Stored> => {
    const { job, draft } = computed;
    const { target, found } = job;
    const tags = tokens && draft.tagNames && tokensFor(draft.tagNames, tokens);
    const tagsHold = !call.tags || tags !== undefined;
    const item = pack(context, computed, tags);
    const result = resultOf(context, computed, item);
    const isKept = draft.value !== undefined && !draft.isOver;
    // A value that is not kept still ends the stale one, which would otherwise be served again.
    const changesKey = mayStore(job) && (isKept ? tagsHold : draft.value !== undefined || found.staleFor !== undefined);
    const change = changesKey ? { target, item: isKept && item ? fitting(context, item) : undefined } : undefined;
    if (call.lock) return { result, isConfirmed: (await endLease(context, job, change)) && tagsHold };
    if (change && isKept) changes.push(change);
    else if (change && !call.unlessExist) ended.push(target.key);
    return { result, isConfirmed: tagsHold };
  });

  const writes = Promise.all([applyChanges(context, changes, call), deleteQuietly(context, ended)]);
  return (await Promise.all([Promise.all(stored), writes]))[0];
}
