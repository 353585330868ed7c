import type { Limits } from "../../core/limits.js";
import type { TypeTable } from "../shared/types/table.js";
import type { Dictionary } from "./dictionary.js";

/** One coder's options, checked. */
export interface Settings {
  readonly types: TypeTable;
  readonly limits: Limits;
  readonly freeze: boolean;
  /** The one that dumps use, which may be the empty one. */
  readonly dictionary: Dictionary;
  /** Throws if the coder does not have it. */
  readonly dictionaryNamed: (id: number | undefined) => Dictionary;
}
