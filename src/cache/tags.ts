import { allOf, type Backend, deleteAll, getAll, Unanswered } from "./backend.js";
import { type Call, givenTags } from "./call.js";
import type { TagTokens } from "./entry-format.js";
import { now } from "./expiry.js";
import { agreeOnRecord, newToken, recordIn, recordKey } from "./records.js";
import { invalidatedSince, noteInvalidation, openJournal } from "./tag-journal.js";

// A tag is a record that holds a random token, and an entry holds the tokens that its tags had before its value was
// computed. It is served only while they all match. Invalidating deletes the record, and so does eviction: either way
// the tag's next token is another.

/** A tag's record has an expiry even where its entries have none, so that it does not stay for ever. */
const UNLIMITED_SECONDS = 30 * 86_400;
/** A record outlasts its entries by this much, since it is made before they are computed. */
const COMPUTE_SECONDS = 600;

export const tagKey = (prefix: string, tag: string): string => recordKey(prefix, `tag/${tag}`);

/** The seconds for which the store keeps an entry of this call. */
export function lifetimeOf(call: Call, expiresAt: number | null): number {
  return expiresAt === null ? UNLIMITED_SECONDS : Math.max(0, expiresAt - now()) + call.keptFor;
}

/** The tags' tokens, made where there are none, and kept for at least `seconds` more. */
export async function currentTokens(
  backend: Backend,
  prefix: string,
  tags: readonly string[],
  seconds: number,
): Promise<TagTokens> {
  const answers = await getAll(
    backend,
    tags.map((tag) => tagKey(prefix, tag)),
  );
  const tokens = tags.map(async (tag, i): Promise<[string, string]> => {
    const seen = answers[i];
    if (seen instanceof Unanswered) throw seen.error;
    const record = recordIn(seen);
    if (record && record.expiresAt >= now() + seconds) return [tag, record.text];
    // Without `swap`, writing the same token again could undo an invalidation.
    const token = record && backend.store.swap ? record.text : newToken();
    // Twice as long as is needed, so that few writes have to renew it.
    return [tag, await agreeOnRecord(backend, tagKey(prefix, tag), seen, token, 2 * seconds + COMPUTE_SECONDS)];
  });
  return new Map(await allOf(tokens));
}

/** The tokens of some tags, or undefined if one of them is not among these. */
export function tokensFor(tags: readonly string[], tokens: TagTokens): TagTokens | undefined {
  if (!tags.every((tag) => tokens.has(tag))) return undefined;
  return new Map(tags.map((tag) => [tag, tokens.get(tag) as string]));
}

/** Gives the tokens of those tags that have not been invalidated since the watch began, as `currentTokens` does. */
export type TagWatch = (tags: readonly string[], seconds: number) => Promise<TagTokens>;

/** To be awaited before a compute starts. */
export async function watchTags(backend: Backend, call: Call): Promise<TagWatch> {
  const { prefix, expiresIn, expiresAt } = call;
  if (typeof call.tags === "function") {
    const journal = await openJournal(backend, prefix);
    return async (tags, seconds) => {
      // The tokens first: an invalidation that the journal does not show yet will then delete these very tokens.
      const tokens = await currentTokens(backend, prefix, tags, seconds);
      const isInvalidated = await invalidatedSince(backend, prefix, journal);
      return new Map([...tokens].filter(([tag]) => !isInvalidated(tag)));
    };
  }
  const expected = expiresAt ?? (expiresIn === null ? null : now() + (typeof expiresIn === "number" ? expiresIn : 0));
  const before = await currentTokens(
    backend,
    prefix,
    givenTags(call),
    lifetimeOf(call, expected) + COMPUTE_SECONDS / 2,
  );
  return async (tags, seconds) => {
    const tokens = await currentTokens(backend, prefix, tags, seconds);
    return new Map([...tokens].filter(([tag, token]) => before.get(tag) === token));
  };
}

export async function invalidate(backend: Backend, prefix: string, tags: readonly string[]): Promise<void> {
  // The journal first, for the reason in `watchTags`.
  await noteInvalidation(backend, prefix, tags);
  await deleteAll(
    backend,
    tags.map((tag) => tagKey(prefix, tag)),
  );
}
