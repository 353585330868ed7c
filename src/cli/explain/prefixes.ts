import { CommentPrefixVersion } from "../../coders/comment-prefix-version.js";
import { valueBytes } from "../../core/bytes/arrays.js";
import { loadString } from "../../core/text/decoding.js";
import { Zlib } from "../../formats/compression/index.js";
import { BYTE_VERSION, versionStep } from "../code/steps.js";
import { around, CERTAIN, type Explain, type Finding, FRAGMENT, PLAUSIBLE, WEAK } from "./finding.js";
import { type LayerKind, layerOf } from "./layers.js";
import { asRails70 } from "./rails-entries.js";

/** Nothing is compressed before a compressor, or after it is encrypted. */
const NEVER_FLAGGED: readonly LayerKind[] = ["flag", "encrypted", "signed"];

export function explainComment(bytes: Uint8Array, inside: Explain): Finding | undefined {
  const rest = { dump: valueBytes, load: valueBytes };
  const splitter = new CommentPrefixVersion(0, Array<typeof rest>(10).fill(rest));
  let body: Uint8Array;
  try {
    body = splitter.load(bytes);
  } catch {
    return undefined;
  }
  if (body.length === bytes.length) return undefined;
  const version = splitter.versionOf(bytes);
  const layer = layerOf("comment", bytes, { detail: `version ${version}` });
  return around(layer, [versionStep(version, "CommentPrefixVersion")], inside(body), { confidence: CERTAIN });
}

function explainBypass(bytes: Uint8Array): Finding | undefined {
  let body = bytes.subarray(1);
  const isFlagged = body[0] === 0 || body[0] === 1;
  try {
    if (isFlagged) body = body[0] ? Zlib.load(body.subarray(1)) : body.subarray(1);
  } catch {
    return undefined;
  }
  const value = bytes[0] === 0xfe ? Uint8Array.from(body) : loadString(body);
  if (bytes[0] !== 0xfe && typeof value !== "string") return undefined;
  const detail = isFlagged ? "with a compression flag" : undefined;
  const layer = layerOf("bypass", bytes, { guess: true, detail });
  return { layers: [layer], steps: [{ kind: "bypass", name: BYTE_VERSION, isFlagged }], confidence: WEAK, value };
}

/** A first byte that is a version, or a compression flag. `isSecond` says that another such byte came before. */
export function explainPrefix(bytes: Uint8Array, inside: Explain, isSecond: boolean): Finding | undefined {
  const first = bytes[0];
  if (first >= 0xfd) return isSecond ? undefined : explainBypass(bytes);
  if (isSecond && first > 1) return undefined;
  const inner = inside(bytes.subarray(1));
  // A printable or high first byte is far more often part of the value.
  if (inner.confidence < (first < 0x09 ? FRAGMENT : first < 0x20 ? PLAUSIBLE : CERTAIN)) return undefined;
  const rails = isSecond ? undefined : asRails70(bytes, inner);
  if (rails) return rails;
  const [next] = inner.layers;
  const confidence = Math.min(inner.confidence, PLAUSIBLE);
  const isFlag = first === 1 ? next.compresses : first === 0 && !next.compresses && !NEVER_FLAGGED.includes(next.kind);
  if (isFlag) {
    const detail = (first ? "compressed" : "not compressed") + (isSecond ? "" : `, or a prefix for version ${first}`);
    const layer = layerOf("flag", bytes, { guess: true, detail });
    return around(layer, [{ kind: "flag", name: "ConditionalCompressor", isSet: first === 1 }], inner, { confidence });
  }
  if (isSecond) return undefined;
  const layer = layerOf("version", bytes, { guess: true, detail: `version ${first}` });
  return around(layer, [versionStep(first)], inner, { confidence });
}
