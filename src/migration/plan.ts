import type { BytesLike, Coder } from "../core/coder.js";
import { PackError } from "../core/errors.js";
import { asPackError, asUnpackError } from "../core/failures.js";
import { type LoadNotes, watchLoad } from "../core/load-notes.js";
import { equal } from "../values/equality/equal.js";
import type { Layers, Standing } from "./layers.js";
import { lossOfJsonParse } from "./native-json.js";

export type Payload = BytesLike | string;

/** What a sweep does with each payload. */
export interface Plan {
  /** The versioned coders whose versions the report counts. */
  readonly layers?: Layers;
  /** Whether a payload that is current in every layer is left without a load. */
  readonly trustsVersions?: boolean;
  /** The new payload, or undefined to leave the old one. Throws an `UnpackError` or a `PackError`. */
  readonly rewrite: (payload: Payload, standing?: Standing) => Payload | undefined;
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
  { value, discarded, parsedNatively = [] }: Loaded,
  { dump, load }: Coder<unknown, unknown>,
  refreshed: boolean,
): Payload | undefined {
  const loss = discarded ?? parsedNatively.map(lossOfJsonParse).find(Boolean);
  if (loss) throw new PackError(`Loading discards ${loss}, which a rewrite would lose`);
  try {
    const rewritten = dump(value) as Payload | null;
    if (rewritten === null) throw new PackError("The coder dumps this value as null, and a sweep removes no payload");
    const again = watchLoad(() => load(rewritten));
    if (equal(again.value, value)) return refreshed && again.outdated ? undefined : rewritten;
  } catch (error) {
    throw asPackError(error);
  }
  throw new PackError("The current version does not bring this value back equal");
}
