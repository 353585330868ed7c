// From plain data with notes to text and back. Each way tries the engine's own JSON first, which serves nearly all values.

import type { TextCoder } from "../../core/coder.js";
import { PackError } from "../../core/errors.js";
import { tooLarge } from "../../core/failures.js";
import type { Limits } from "../../core/limits.js";
import { isWatched } from "../../core/load-notes.js";
import type { TypeTable } from "../shared/types/table.js";
import { mayNeedEscapes } from "./escaping.js";
import type { FindType } from "./names.js";
import { Reader, WideNumber } from "./reader.js";
import { Writer } from "./writer.js";

export function writeText(table: TypeTable, limits: Limits, value: unknown): string {
  const write = (isCareful: boolean): string => JSON.stringify(new Writer(table, limits, value, isCareful).write());
  const quick = write(false);
  const text = mayNeedEscapes(quick) ? write(true) : quick;
  if (text.length > limits.maxBytes) throw tooLarge(PackError);
  return text;
}

/** Undefined if the text is not JSON, which the other reader will name and locate. */
function parseNatively(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function readText(findType: FindType, { maxDepth }: Limits, exactJson: TextCoder, text: string): unknown {
  // `JSON.parse` hides the digits that it rounds, and a repeated key.
  const data = isWatched() ? undefined : parseNatively(text);
  try {
    if (data !== undefined) return new Reader(findType, maxDepth, "native").read(data);
  } catch (error) {
    if (!(error instanceof WideNumber)) throw error;
  }
  return new Reader(findType, maxDepth, "exact").read(exactJson.load(text));
}
