import { startsWith } from "../../core/bytes/arrays.js";
import { UnpackError } from "../../core/errors.js";
import { payloadText } from "../../core/text/decoding.js";
import { type FormatName, formatCoder } from "../formats.js";
import { best, damaged, type Finding, FRAGMENT, PLAUSIBLE, SIGNED, WEAK } from "./finding.js";
import { explainMessagePack } from "./message-pack.js";

const LINKS = {
  json: "Json",
  jsonish: "Jsonish",
  yaml: "Yaml",
  marshal: "Marshal",
  "rails-msgpack": "RailsMessagePack",
  plist: "Plist",
  bytepack: "Bytepack",
};

/** Reads one format. If that fails, it is damage where `ifDamaged` is given, and else just not that format. */
export function attempt(
  format: FormatName & keyof typeof LINKS,
  name: string,
  bytes: Uint8Array,
  confidence: number,
  ifDamaged?: number,
): Finding | undefined {
  const layer = { name, bytes: bytes.length, guess: confidence < SIGNED };
  try {
    return { layers: [layer], links: [LINKS[format]], confidence, value: formatCoder(format).load(bytes) };
  } catch (error) {
    if (!(error instanceof UnpackError)) throw error;
    return ifDamaged === undefined
      ? undefined
      : damaged({ ...layer, guess: ifDamaged < SIGNED }, LINKS[format], error, bytes, ifDamaged);
  }
}

/** The payload as text, if it looks like any. Where the encoding is wrong, enough to tell its format and say so. */
function looksLike(bytes: Uint8Array): { text: string; valid: boolean } | undefined {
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
  const plausible = !unmarked && !/[^\t\n\r -\uffff]/.test(text) && (valid || /^[\t\n\r -~]{2}/.test(text));
  return plausible ? { text: text.trimStart(), valid } : undefined;
}

function explainText(bytes: Uint8Array): Finding | undefined {
  const { text, valid } = looksLike(bytes) ?? {};
  if (text === undefined) return undefined;
  if (/^(---(\s|$)|%YAML)/.test(text)) return attempt("yaml", "YAML", bytes, SIGNED, SIGNED);
  if (/^<(\?xml|!DOCTYPE plist|plist)/.test(text)) return attempt("plist", "XML property list", bytes, SIGNED, SIGNED);
  if (text.startsWith("// !$*UTF8*$!")) return attempt("plist", "ASCII property list", bytes, SIGNED, SIGNED);
  const structured = /^[[{]/.test(text);
  const json = attempt("json", "JSON", bytes, structured ? SIGNED : WEAK, structured ? WEAK : undefined);
  if (json && !json.damage)
    return (text.includes('"_ruby_class"') && attempt("jsonish", "JSONish", bytes, PLAUSIBLE)) || json;
  const plist = /^[<({/]|=[^=]*;\s*$|^(MIME-Version|Content-Type|-----BEGIN)/.test(
    text.length > 400 ? text.slice(0, 200) + text.slice(-200) : text,
  )
    ? attempt("plist", "Property list", bytes, PLAUSIBLE)
    : undefined;
  // Broken JSON is often valid YAML, and reading it so would hide the damage.
  if (plist || json) return plist ?? json;
  const yaml = attempt("yaml", "YAML", bytes, PLAUSIBLE, /^(- |[\w:-]+:\s)/m.test(text) ? WEAK : undefined);
  if (yaml && (yaml.damage || (typeof yaml.value === "object" && yaml.value !== null))) return yaml;
  return valid && bytes.length > 1
    ? {
        layers: [{ name: "Text", bytes: bytes.length, guess: true }],
        links: ["Utf8"],
        confidence: WEAK,
        value: payloadText(bytes),
      }
    : undefined;
}

/** A payload as one value in any format of the project, with no layer around it. */
export function explainValue(bytes: Uint8Array): Finding | undefined {
  if (startsWith(bytes, [0x04, 0x08])) return attempt("marshal", "Marshal", bytes, SIGNED, SIGNED);
  if (startsWith(bytes, Buffer.from("bplist"))) return attempt("plist", "Binary property list", bytes, SIGNED, SIGNED);
  if (startsWith(bytes, [0xcc, 0x80]) && bytes.length > 2)
    return attempt("rails-msgpack", "Rails' MessagePack", bytes, SIGNED, SIGNED);
  if (bytes[0] === 0x30 && bytes[1] >= 0x80 && bytes[1] <= 0x84)
    return attempt("plist", "Signed property list", bytes, SIGNED, FRAGMENT);
  return best([
    explainText(bytes),
    explainMessagePack(bytes),
    attempt("bytepack", "bytepack", bytes, bytes.length > 4 ? PLAUSIBLE : WEAK),
  ]);
}
