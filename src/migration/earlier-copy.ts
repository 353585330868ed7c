import { castUnknown } from "../core/cast.js";
import { PackrailError } from "../core/errors.js";
import { partsOf } from "./layers.js";

/** Releases up to 0.2.0 have no descriptions, so only the error that they give for nonsense tells their coders apart. */
function isFromEarlierCopy(coder: object): boolean {
  return Object.values(castUnknown(coder)).some((call) => {
    try {
      call(Symbol("neither a value nor a payload"));
      return false;
    } catch (error) {
      return error instanceof Error && "defaultCode" in error.constructor && !(error instanceof PackrailError);
    }
  });
}

/** Such a copy keeps its load notes to itself, so a sweep would take a lossy load for a whole one. */
export function refuseEarlierCopies(coder: object): void {
  if (partsOf(coder).some((part) => !part.description && isFromEarlierCopy(part.coder)))
    throw new TypeError(
      "A coder comes from another copy of Packrail, 0.2.0 or older, which cannot tell this one what a load discards; upgrade that copy, or use its own migrate",
    );
}
