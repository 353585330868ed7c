import type { Backend } from "./backend.js";
import { type Call, expiryOf, type Target, tagsOf } from "./call.js";
import type { TagTokens } from "./entry-format.js";
import { applyChanges, type Change, deleteQuietly, fitting, itemOf, type Write } from "./entry-writer.js";
import { isExpired } from "./expiry.js";
import { currentTokens, lifetimeOf, tokensFor } from "./tags.js";

/** A value, with what the call's options make of it. */
export interface Draft extends Omit<Write, "tags"> {
  readonly tagNames: readonly string[] | undefined;
  /** It has expired already, and is not wanted as a stale value either. */
  readonly isOver: boolean;
}

function isOver({ expiresIn, staleWhileRevalidate, staleIfError }: Call, expiresAt: number | null): boolean {
  const staleFor = typeof expiresIn === "function" ? 0 : Math.max(staleWhileRevalidate, staleIfError);
  return expiresAt !== null && isExpired(expiresAt + staleFor);
}

/** Calls the user's `expiresIn` and `tags` functions, whose errors are no faults of the cache. */
export function draftOf(target: Target, value: unknown): Draft {
  if (value === undefined) return { target, value, expiresAt: null, tagNames: undefined, isOver: false };
  const { call } = target;
  const expiresAt = expiryOf(call, value);
  return { target, value, expiresAt, tagNames: tagsOf(call, value), isOver: isOver(call, expiresAt) };
}

/** Gets the tokens for all the drafts' tags at once. Undefined means that the store failed, which has been reported. */
export async function tokensOfDrafts(
  { faults }: Backend,
  drafts: readonly Draft[],
  getTokens: (tags: readonly string[], seconds: number) => Promise<TagTokens>,
): Promise<TagTokens | undefined> {
  const tags = new Set(drafts.flatMap(({ tagNames }) => tagNames ?? []));
  const seconds = drafts.reduce((most, { target, expiresAt }) => Math.max(most, lifetimeOf(target.call, expiresAt)), 0);
  try {
    return tags.size === 0 ? new Map() : await getTokens([...tags], seconds);
  } catch (error) {
    faults.absorb(error, "write", drafts[0].target.key);
    return undefined;
  }
}

function changeOf(backend: Backend, draft: Draft, tokens: TagTokens | undefined): Change {
  const { target, value, expiresAt, tagNames } = draft;
  const tags = tagNames && tokens && tokensFor(tagNames, tokens);
  try {
    return {
      target,
      item: tagNames && !tags ? undefined : fitting(backend, itemOf(backend, { target, value, expiresAt, tags })),
    };
  } catch (error) {
    backend.faults.absorb(error, "write", target.key);
    return { target, item: undefined };
  }
}

/** Writes one call's values. For each it gives the size of what was stored, or undefined if the write came to nothing. */
export async function writeDrafts(
  backend: Backend,
  drafts: readonly Draft[],
  call: Call,
): Promise<(number | undefined)[]> {
  const getTokens = (tags: readonly string[], seconds: number): Promise<TagTokens> =>
    currentTokens(backend, call.prefix, tags, seconds);
  const tokens = call.tags && (await tokensOfDrafts(backend, drafts, getTokens));
  const changes = drafts.map((draft) => changeOf(backend, draft, tokens));
  const expiredKeys = call.unlessExist ? [] : drafts.filter(({ isOver }) => isOver).map(({ target }) => target.key);
  const live = changes.filter((_, i) => !drafts[i].isOver);
  const storing = applyChanges(backend, live, call);
  const [stored, deleted] =
    expiredKeys.length === 0
      ? [await storing, true]
      : await Promise.all([storing, deleteQuietly(backend, expiredKeys)]);
  // A fixed expiry that has passed is honoured by the delete. A function that gives one declines to store.
  const expiredCounts = deleted && !call.unlessExist && typeof call.expiresIn !== "function";
  return changes.map(({ item }, i) => {
    if (drafts[i].isOver) return item && expiredCounts ? 0 : undefined;
    return item && stored.has(item.key) ? item.bytes.length : undefined;
  });
}
