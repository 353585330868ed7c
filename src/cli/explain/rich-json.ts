import { asUnpackError } from "../../core/failures.js";
import { resolveLimits } from "../../core/limits.js";
import { payloadText } from "../../core/text/decoding.js";
import { Json } from "../../formats/json/index.js";
import { type FindType, typeFinder } from "../../formats/rich-json/names.js";
import { RESERVED } from "../../formats/rich-json/notes.js";
import { readText } from "../../formats/rich-json/text.js";
import { typedStep } from "../code/steps.js";
import { CERTAIN, type Finding, failed } from "./finding.js";
import { layerOf } from "./layers.js";
import { isUsersCode, LenientTypes } from "./lenient-types.js";
import { loadNoting } from "./loading.js";

/** Whether valid JSON has the member that notes types. Within a string, its quotation marks would be escaped. */
export function hasTypeNotes(json: string): boolean {
  return json.split(`"${RESERVED}"`).some((after, i) => i > 0 && after.trimStart().startsWith(":"));
}

function lenientFinder(types: LenientTypes): FindType {
  const find = typeFinder(types);
  return (name) => {
    const code = Number(/^code (0|[1-9]\d*)$/.exec(name)?.[1]);
    return isUsersCode(code) ? types.unknownCode(code) : types.used(find(name, false));
  };
}

export function explainRichJson(bytes: Uint8Array): Finding {
  const layer = layerOf("richJson", bytes);
  const types = new LenientTypes("RichJson");
  // Notes are no levels of the value, so the reader counts the depth itself.
  const json = Json.with({ limits: { maxDepth: Number.MAX_SAFE_INTEGER } });
  try {
    const loaded = loadNoting(() => readText(lenientFinder(types), resolveLimits({}), json, payloadText(bytes)));
    return { layers: [layer], steps: [typedStep("RichJson", types.needs(false))], confidence: CERTAIN, ...loaded };
  } catch (error) {
    return failed(layer, typedStep("RichJson"), asUnpackError(error), bytes, CERTAIN);
  }
}
