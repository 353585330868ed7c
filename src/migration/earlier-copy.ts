import { castUnknown } from "../core/cast.js";
import { PackrailError } from "../core/errors.js";
import { partsOf } from "./layers.js";

const NONSENSE = /* @__PURE__ */ Symbol("neither a value nor a payload");

/** What a call returns or throws. */
function outcomeOf(call: (argument: unknown) => unknown): unknown {
  try {
    return call(NONSENSE);
  } catch (error) {
    return error;
  }
}

const isEarlierError = (error: unknown): boolean =>
  error instanceof Error && "defaultCode" in error.constructor && !(error instanceof PackrailError);

/** Releases up to 0.2.0 have no descriptions, so only the error that they give for nonsense tells their coders apart. */
function isFromEarlierCopy(coder: object): boolean {
  const { dump, load } = castUnknown(coder);
  const loaded = outcomeOf(load);
  // A user's dump may store something, so it is tried only for what may be a `missOnError` or a `validated`.
  const mayHideError = loaded === undefined || "versionOf" in coder;
  return isEarlierError(loaded) || (mayHideError && isEarlierError(outcomeOf(dump)));
}

/** Such a copy keeps its load notes to itself, so a sweep would take a lossy load for a whole one. */
export function refuseEarlierCopies(coder: object): void {
  if (partsOf(coder).some((part) => !part.description && isFromEarlierCopy(part.coder)))
    throw new TypeError(
      "A coder comes from another copy of Packrail, 0.2.0 or older, which cannot tell this one what a load discards; upgrade that copy, or use its own migrate",
    );
}
