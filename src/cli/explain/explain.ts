// This folder finds the layers of a payload that nobody has described.

import { explainCached } from "./cache.js";
import { explainBrotli, explainCompressed } from "./compression.js";
import {
  best,
  CERTAIN,
  type Clues,
  type Explain,
  type Finding,
  isConvincing,
  PLAUSIBLE,
  unknownBytes,
} from "./finding.js";
import { asEnvelope } from "./hosts.js";
import { guessEncrypted, guessSigned, openKeyed } from "./keyed.js";
import { explainComment, explainPrefix } from "./prefixes.js";
import { asColumn } from "./rails-column.js";
import { asEntryArray, asRails61, explainFlatEntry, explainRails71 } from "./rails-entries.js";
import { explainMessage } from "./rails-messages.js";
import { explainValue } from "./values.js";

/** Layers that announce themselves, then prefix bytes, which any payload could seem to have. */
const MAX_LAYERS = 8;
const MAX_PREFIXES = 2;

interface Place {
  /** How many layers are around this one. */
  readonly depth: number;
  /** How many of those, right before it, are prefix bytes. */
  readonly prefixes: number;
  /** Whether one of those is a guess at `Signed`. Nobody signs twice, and each guess doubles the work. */
  readonly isSigned?: boolean;
}

function explainAt(bytes: Uint8Array, clues: Clues, place: Place): Finding {
  const { depth, prefixes } = place;
  if (bytes.length === 0 || depth === MAX_LAYERS) return unknownBytes(bytes);
  const deeper =
    (changes: Partial<Place>): Explain =>
    (inner) =>
      explainAt(inner, clues, { ...place, depth: depth + 1, prefixes: 0, ...changes });
  const inside = deeper({});
  const announced =
    openKeyed(bytes, inside, clues) ??
    explainCached(bytes, inside, depth === 0) ??
    explainRails71(bytes, inside, clues) ??
    explainComment(bytes, inside) ??
    explainCompressed(bytes, inside, clues) ??
    explainMessage(bytes, inside, clues) ??
    explainFlatEntry(bytes, inside);
  if (announced) return announced;

  const bare = explainValue(bytes, clues);
  const whole =
    bare &&
    ((depth === 0 ? asEnvelope(bytes, bare, inside) : undefined) ??
      asColumn(bytes, bare, inside, clues) ??
      asRails61(bytes, bare, inside) ??
      asEntryArray(bare) ??
      bare);
  if (whole?.confidence === CERTAIN) return whole;
  const prefixed =
    prefixes < MAX_PREFIXES ? explainPrefix(bytes, deeper({ prefixes: prefixes + 1 }), prefixes > 0) : undefined;
  // bytepack has no signature, and its type codes are the same small numbers as versions.
  const found =
    best(whole?.layers[0].kind === "bytepack" ? [prefixed, whole] : [whole, prefixed]) ?? unknownBytes(bytes);
  if (isConvincing(found)) return found;

  const brotli = explainBrotli(bytes, inside);
  // A key's number is a first byte like any prefix, so the outermost one is taken for it.
  if (brotli || prefixes > 0 || place.isSigned) return brotli ?? found;
  const signed = guessSigned(bytes, deeper({ isSigned: true }), clues);
  return signed ?? (found.confidence < PLAUSIBLE ? guessEncrypted(bytes, clues) : undefined) ?? found;
}

/** Peels a payload layer by layer, down to its value. It always finds something, if only bytes. */
export function explain(bytes: Uint8Array, clues: Clues = {}): Finding {
  return explainAt(bytes, clues, { depth: 0, prefixes: 0 });
}
