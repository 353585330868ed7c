import { resolveLimits } from "../../core/limits.js";
import { Dictionary, parseDictionary } from "../../formats/compact/dictionary.js";
import { compactDictionaryId, compactDictionaryNeeded } from "../../formats/compact/header.js";
import { Compact } from "../../formats/compact/index.js";
import { ReferenceReader } from "../../formats/compact/references/reader.js";
import type { Expression } from "../code/expression.js";
import { typedStep } from "../code/steps.js";
import { findDictionary, missingDictionary } from "./dictionaries.js";
import { blocked, CERTAIN, type Clues, type Finding, FRAGMENT, failed } from "./finding.js";
import { layerOf } from "./layers.js";
import { LenientTypes } from "./lenient-types.js";
import { loadNoting } from "./loading.js";

class NotingReader extends ReferenceReader {
  hasReferences = false;

  protected override sharedValue(tag: number): unknown {
    this.hasReferences = true;
    return super.sharedValue(tag);
  }
}

/** A run may read thousands of payloads with one dictionary. */
const parsed = new WeakMap<Expression, Dictionary>();

function dictionaryIn(file: Expression, id: number): Dictionary {
  if (!parsed.has(file)) parsed.set(file, parseDictionary(id, file.value() as Uint8Array, Compact.load));
  return parsed.get(file) as Dictionary;
}

export function explainCompact(bytes: Uint8Array, clues: Clues): Finding {
  let id: number | undefined;
  try {
    id = compactDictionaryNeeded(bytes);
  } catch (error) {
    return failed(layerOf("compact", bytes, { guess: true }), typedStep("Compact"), error, bytes, FRAGMENT);
  }
  const layer = layerOf("compact", bytes, { detail: id === undefined ? undefined : `dictionary ${id}` });
  const file = id === undefined ? undefined : findDictionary(id, compactDictionaryId, clues);
  if (id !== undefined && !file) return blocked(layer, missingDictionary(id, compactDictionaryId, clues));
  const types = new LenientTypes("Compact");
  try {
    const dictionary = file ? dictionaryIn(file, id as number) : new Dictionary();
    const settings = { types, limits: resolveLimits({}), freeze: false, dictionary, dictionaryNamed: () => dictionary };
    const reader = new NotingReader(settings, bytes);
    const loaded = loadNoting(() => reader.load());
    const step = typedStep("Compact", types.needs(reader.hasReferences), file);
    return { layers: [layer], steps: [step], confidence: CERTAIN, ...loaded };
  } catch (error) {
    return failed(layer, typedStep("Compact", undefined, file), error, bytes, CERTAIN);
  }
}
