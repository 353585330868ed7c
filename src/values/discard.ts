import { UnpackError } from "../core/errors.js";
import { noteDiscarded } from "../core/load-notes.js";

/**
 * For a part of a payload that no value has a place for. Under `exact` the payload is refused; otherwise whoever is about
 * to rewrite it is told. `what` is as for `noteDiscarded`.
 */
export function discard(what: string, exact: boolean): void {
  if (exact) throw new UnpackError(`Loading discards ${what}, which exact does not allow`, { code: "INVALID_VALUE" });
  noteDiscarded(what);
}
