import type { Versioned } from "../coders/versions.js";
import { castUnknown } from "../core/cast.js";
import type { BytesLike, Coder } from "../core/coder.js";
import { PackError } from "../core/errors.js";
import { asPackError, asUnpackError } from "../core/failures.js";
import { type LoadNotes, watchLoad } from "../core/load-notes.js";
import { equal } from "../values/equality/equal.js";

export type Payload = BytesLike | string;

/** What a sweep does with each payload. */
export interface Plan {
  /** For the report. It may throw on a payload that does not load. */
  readonly versionOf?: (payload: Payload) => number | undefined;
  /** The new payload, or undefined to leave the old one. Throws an `UnpackError` or a `PackError`. */
  readonly rewrite: (payload: Payload) => Payload | undefined;
}

export type Loaded = LoadNotes & { readonly value: unknown };

export function loadWithNotes(load: () => unknown): Loaded {
  try {
    return watchLoad(load);
  } catch (error) {
    throw asUnpackError(error);
  }
}

/**
 * The new payload, proven to load as the old value. One that would only be `refreshed` is left if it is still outdated
 * afterwards, so that a second sweep finds nothing to do.
 */
export function redump(
  { value, discarded }: Loaded,
  { dump, load }: Coder<unknown, unknown>,
  refreshed: boolean,
): Payload | undefined {
  if (discarded) throw new PackError(`Loading discards ${discarded}, which a rewrite would lose`);
  try {
    const rewritten = dump(value) as Payload;
    const again = watchLoad(() => load(rewritten));
    if (equal(again.value, value)) return refreshed && again.outdated ? undefined : rewritten;
  } catch (error) {
    throw asPackError(error);
  }
  throw new PackError("The current version does not bring this value back equal");
}

/** Rewrites what is not at the coder's current version. A refresh has to load the current payloads too. */
export function coderPlan(coder: unknown, refresh: boolean): Plan {
  const { currentVersion, versionOf } = Object(coder) as Partial<Versioned>;
  if (typeof versionOf !== "function" && !refresh)
    throw new TypeError("migrate needs a versioned coder, or refresh: true to look inside any other");
  const methods = castUnknown(coder);
  const version = (payload: Payload): number | undefined => versionOf?.call(coder, payload);

  function isCurrent(payload: Payload): boolean {
    try {
      return version(payload) === currentVersion;
    } catch {
      // It fails to load too, and is reported then.
      return false;
    }
  }

  return {
    versionOf: version,
    rewrite(payload) {
      const current = isCurrent(payload);
      if (current && !refresh) return undefined;
      const loaded = loadWithNotes(() => methods.load(payload));
      return current && !loaded.outdated ? undefined : redump(loaded, methods, current);
    },
  };
}
