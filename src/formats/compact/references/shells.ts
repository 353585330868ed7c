import type { ShellKind } from "../../shared/types/shells.js";
import { isArrayTag, isObjectTag } from "../tags.js";

/** Undefined for a scalar, and for a type, whose definition has the answer. */
export function shellOfTag(tag: number): ShellKind | undefined {
  return isObjectTag(tag) ? "Object" : isArrayTag(tag) ? "Array" : undefined;
}
