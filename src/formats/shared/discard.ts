import { UnpackError } from "../../core/errors.js";
import { noteLoss } from "../../core/load-notes.js";

/** For a part of a payload that the loaded value has no place for. `what` completes "Loading discards …". */
export function discard(what: string, exact: boolean): void {
  if (exact)
    throw new UnpackError(`Loading discards ${what}; load without exact to allow that`, { code: "INVALID_VALUE" });
  noteLoss(what);
}
