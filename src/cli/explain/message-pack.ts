import { buildTable, javascriptTypes, rubyTypes } from "../../formats/message-pack/codec-factory.js";
import { INSTANCE, SHARED, TEMPORAL, UNDEFINED } from "../../formats/message-pack/codes.js";
import { TYPED_ARRAYS } from "../../formats/message-pack/javascript-types.js";
import { loadValue, type Reader } from "../../formats/message-pack/reader.js";
import { ReferenceReader } from "../../formats/message-pack/references/reader.js";
import { TEMPORAL_NAMES } from "../../formats/message-pack/temporal.js";
import { ActiveRecordCoder } from "../../rails/active-record/coder.js";
import { formatCoder } from "../formats.js";
import { damaged, type Finding, FRAGMENT, PLAUSIBLE, WEAK } from "./finding.js";

/** What CodecFactory must list to read each code. */
const TYPE_NAMES: Record<number, string | undefined> = {
  ...["Symbol", "Time", "DateTime", "CalendarDate", "Decimal", undefined, "ActiveRecordCoder", "IndifferentHash"],
  8: "TimeWithZone",
  9: "Set",
  10: "BigInt",
  11: "Time",
  12: "DateTime",
  13: "TimeWithZone",
  64: "Map",
  65: "RegExp",
  66: "URL",
  67: "ArrayBuffer",
  ...Object.fromEntries(TYPED_ARRAYS.map((type, i) => [68 + i, type.name])),
  // Most of these have no class to list, and the rest come with them.
  ...Object.fromEntries(Array.from({ length: INSTANCE - UNDEFINED }, (_, i) => [UNDEFINED + i, "...javascriptTypes"])),
} as Record<number, string | undefined>;

/** An object whose class the command does not have. No format takes it, so no conversion can misplace it. */
class UnknownClass {
  constructor(
    readonly className: string,
    readonly packed: unknown,
  ) {}
}

class UnknownExtension {
  constructor(
    readonly code: number,
    readonly bytes: Uint8Array,
  ) {}
}

/** For a runtime that has no Temporal. */
function readTemporalParts(reader: Reader): UnknownClass {
  const name = TEMPORAL_NAMES[reader.safeInteger()];
  if (!name) throw reader.malformed("a known type of Temporal");
  const parts: unknown[] = [];
  while (reader.position < reader.end) parts.push(reader.value());
  return new UnknownClass(`Temporal.${name}`, parts);
}

/** Reads with every type that the project has, and notes which of them the payload uses. */
function readWithAllTypes(bytes: Uint8Array): [value: unknown, link: string] {
  const needed = new Set<string>();
  const missing = new Set<string>();
  const table = buildTable([...rubyTypes, ...javascriptTypes, ActiveRecordCoder], { exact: true }, (name, packed) => {
    missing.add(`the class ${name.replace(/[^\w:]/g, "?")}`);
    return new UnknownClass(name, packed);
  });
  if (!("Temporal" in globalThis)) table.readers[TEMPORAL] = readTemporalParts;
  for (const [code, read] of table.readers.entries()) {
    const name = TYPE_NAMES[code];
    if (read && name) table.readers[code] = (reader, length) => needed.add(name) && read(reader, length);
  }
  // Symbol keys then go through their reader too.
  table.symbols = false;
  table.readOther = (reader, length, code) =>
    missing.add(`a type for code ${code}`) && new UnknownExtension(code, reader.copy(length));
  let options = "";
  class NotingReader extends ReferenceReader {
    protected override extension(length: number): unknown {
      if (this.bytes[this.position] === SHARED) options = ", { references: true }";
      return super.extension(length);
    }
  }
  const value = loadValue(table, bytes, 0, undefined, NotingReader);
  const reminder = missing.size > 0 ? ` /* and ${[...missing].slice(0, 20).join(", ")} */` : "";
  const isPlain = needed.size + missing.size === 0 && !options;
  return [value, isPlain ? "MessagePack" : `CodecFactory.build([${[...needed].join(", ")}${reminder}]${options})`];
}

export function explainMessagePack(bytes: Uint8Array): Finding | undefined {
  const layer = { name: "MessagePack", bytes: bytes.length, guess: true };
  const confidence = bytes.length > 1 ? PLAUSIBLE : WEAK;
  try {
    const [value, link] = readWithAllTypes(bytes);
    return { layers: [layer], links: [link], confidence, value };
  } catch (error) {
    try {
      // Another library may use Paquito's codes for types of its own.
      return { layers: [layer], links: ["MessagePack"], confidence, value: formatCoder("msgpack").load(bytes) };
    } catch {
      const opensValue = bytes[0] >= 0x80 && bytes[0] < 0xe0 && bytes[0] !== 0xc1;
      return opensValue ? damaged(layer, "MessagePack", error, bytes, FRAGMENT) : undefined;
    }
  }
}
