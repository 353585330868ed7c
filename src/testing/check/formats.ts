import type { CoderLike } from "../../core/cast.js";
import { descriptionOf } from "../../core/description.js";

/** One kind of data that an app stores: the coder or the cache that it really uses, and a few made-up values. */
export type StoredFormat = (
  | { readonly coder: CoderLike; readonly cache?: undefined }
  | {
      /** A `Cache` or `RailsCache`, or a function that gives one. Its store is never used by the check. */
      readonly cache: object;
      readonly coder?: undefined;
    }
) & {
  readonly samples: readonly unknown[];
  /** For `packrail migrate`: a store, a source, or a function that gives one. */
  readonly source?: object;
};

/** An app's formats, each under a name that stays. */
export type StoredFormats = Readonly<Record<string, StoredFormat>>;

/** A module may put off a connection until it is needed, by giving a function. */
export const resolved = async (given: unknown): Promise<unknown> => (typeof given === "function" ? given() : given);

export function isFormat(format: unknown): boolean {
  const { coder, cache } = Object(format) as Partial<StoredFormat>;
  return Boolean(coder) !== Boolean(cache);
}

/** The coder, or the cache, which describes itself as a coder of whole entries. */
export async function coderOrCache(name: string, { coder, cache }: Partial<StoredFormat>): Promise<object> {
  if (coder) return coder;
  const built = await resolved(cache);
  if (descriptionOf(built)?.withInner) return built as object;
  throw new TypeError(`The cache of ${name} must be a Cache or a RailsCache, from a release that has the check`);
}
