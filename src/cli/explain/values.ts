import { startsWith } from "../../core/bytes/arrays.js";
import { payloadText } from "../../core/text/decoding.js";
import { isCompact } from "../../formats/compact/header.js";
import { Yaml } from "../../formats/yaml/index.js";
import { configured, exported, written } from "../code/expression.js";
import { linkStep } from "../code/steps.js";
import type { FormatName } from "../formats.js";
import { explainCompact } from "./compact.js";
import { best, CERTAIN, type Clues, type Finding, FRAGMENT, failed, NOTHING, PLAUSIBLE, WEAK } from "./finding.js";
import { type LayerKind, layerOf } from "./layers.js";
import { loadAs } from "./loading.js";
import { explainMessagePack } from "./message-pack.js";
import { explainRichJson, hasTypeNotes } from "./rich-json.js";

const LINKS = {
  json: "Json",
  jsonish: "Jsonish",
  yaml: "Yaml",
  marshal: "Marshal",
  "rails-msgpack": "RailsMessagePack",
  plist: "Plist",
  bytepack: "Bytepack",
};

const YAML_DOCUMENTS = linkStep(
  written(
    '{ dump: (documents: unknown[]) => documents.map(Yaml.dump).join(""), load: Yaml.loadAll }',
    () => ({
      dump: (documents: unknown[]) => documents.map(Yaml.dump).join(""),
      load: Yaml.loadAll,
    }),
    [exported("Yaml")],
  ),
  "YAML documents",
);

/** Reads one format. If that fails, it is damage where `ifDamaged` is given, and else just not that format. */
function attempt(
  format: FormatName & keyof typeof LINKS,
  kind: LayerKind,
  bytes: Uint8Array,
  confidence: number,
  ifDamaged?: number,
  clues: Pick<Clues, "strings"> = {},
): Finding | undefined {
  const layer = layerOf(kind, bytes, { guess: confidence < CERTAIN });
  const step = linkStep(configured(LINKS[format], { strings: clues.strings }));
  try {
    const loaded = loadAs(format, bytes, clues);
    if (!loaded.hasDocuments) return { layers: [layer], steps: [step], confidence, ...loaded };
    const detail = `${(loaded.value as unknown[]).length} documents`;
    return { layers: [{ ...layer, detail }], steps: [YAML_DOCUMENTS], confidence, ...loaded };
  } catch (error) {
    const failure = failed({ ...layer, guess: ifDamaged !== CERTAIN }, step, error, bytes, ifDamaged ?? NOTHING);
    return ifDamaged === undefined ? undefined : failure;
  }
}

/** The payload as text, if it looks like any. Where the encoding is wrong, enough to tell its format and say so. */
function looksLike(bytes: Uint8Array): { text: string; valid: boolean; hasControls: boolean } | undefined {
  let text: string;
  let valid = true;
  try {
    text = payloadText(bytes);
  } catch {
    text = Buffer.from(bytes).toString("latin1");
    valid = false;
  }
  // UTF-16 with no mark must start as text does, or any payload behind a zero byte would pass for it.
  const unmarked = (bytes[0] === 0 || bytes[1] === 0) && bytes[2] !== 0 && bytes[3] !== 0;
  const plausible = !unmarked && (valid || /^[\t\n\r -~]{2}/.test(text));
  return plausible ? { text: text.trimStart(), valid, hasControls: /[^\t\n\r -\uffff]/.test(text) } : undefined;
}

/** What follows any comments in the style of JavaScript or XML. */
function afterComments(text: string): string {
  const comment = /(?:\/\/.*|\/\*[\s\S]*?\*\/|<!--[\s\S]*?-->)\s*/y;
  let end = 0;
  while (comment.test(text)) end = comment.lastIndex;
  return text.slice(end);
}

function mayBePlist(text: string): boolean {
  // A lone line of comment, as among lines of JSON, would load as an empty list of strings.
  if (afterComments(text) === "" && !text.includes("\n")) return false;
  const ends = text.length > 400 ? text.slice(0, 200) + text.slice(-200) : text;
  return /^[<({/]|=[^=]*;\s*$|^(MIME-Version|Content-Type|-----BEGIN)/.test(ends);
}

function explainText(bytes: Uint8Array): Finding | undefined {
  const { text, valid, hasControls } = looksLike(bytes) ?? {};
  if (text === undefined) return undefined;
  if (/^(---(\s|$)|%YAML)/.test(text)) return attempt("yaml", "yaml", bytes, CERTAIN, CERTAIN);
  const content = afterComments(text);
  if (/^<(\?xml|!DOCTYPE plist|plist)/.test(content)) return attempt("plist", "xmlPlist", bytes, CERTAIN, CERTAIN);
  if (text.startsWith("// !$*UTF8*$!")) return attempt("plist", "asciiPlist", bytes, CERTAIN, CERTAIN);
  // A control character may stand in a string, but binary data can start with a bracket too.
  const structured = hasControls ? /^[[{]\s*["{]/.test(content) : /^[[{]/.test(content);
  const json = attempt("json", "json", bytes, structured ? CERTAIN : WEAK, structured ? WEAK : undefined);
  if (json && !json.damage && hasTypeNotes(text)) return explainRichJson(bytes);
  if (json && !json.damage)
    return (text.includes('"_ruby_class"') && attempt("jsonish", "jsonish", bytes, PLAUSIBLE)) || json;
  const plist = mayBePlist(text) ? attempt("plist", "plist", bytes, PLAUSIBLE) : undefined;
  // Broken JSON is often valid YAML, and reading it so would hide the damage.
  if (plist || json || hasControls) return plist ?? json;
  const yaml = attempt("yaml", "yaml", bytes, PLAUSIBLE, /^(- |[\w:-]+:\s)/m.test(text) ? WEAK : undefined);
  if (yaml && (yaml.damage || (typeof yaml.value === "object" && yaml.value !== null))) return yaml;
  return valid && bytes.length > 1
    ? {
        layers: [layerOf("text", bytes, { guess: true })],
        steps: [linkStep("Utf8")],
        confidence: WEAK,
        value: payloadText(bytes),
      }
    : undefined;
}

/** A payload as one value in any format of the project, with no layer around it. */
export function explainValue(bytes: Uint8Array, clues: Clues): Finding | undefined {
  if (isCompact(bytes)) return explainCompact(bytes, clues);
  if (startsWith(bytes, [0x04, 0x08])) return attempt("marshal", "marshal", bytes, CERTAIN, CERTAIN, clues);
  if (startsWith(bytes, Buffer.from("bplist"))) return attempt("plist", "binaryPlist", bytes, CERTAIN, CERTAIN);
  if (startsWith(bytes, [0xcc, 0x80]) && bytes.length > 2)
    return attempt("rails-msgpack", "railsMessagePack", bytes, CERTAIN, CERTAIN);
  if (bytes[0] === 0x30 && bytes[1] >= 0x80 && bytes[1] <= 0x84)
    return attempt("plist", "signedPlist", bytes, CERTAIN, FRAGMENT);
  return best([
    explainText(bytes),
    explainMessagePack(bytes),
    attempt("bytepack", "bytepack", bytes, bytes.length > 4 ? PLAUSIBLE : WEAK),
  ]);
}
