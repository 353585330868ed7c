import { buildTable, CodecFactory, javascriptTypes, rubyTypes } from "../../formats/message-pack/codec-factory.js";
import { PAQUITO_TYPES } from "../../formats/message-pack/paquito-types.js";
import { loadValue, type Reader } from "../../formats/message-pack/reader.js";
import { ReferenceReader } from "../../formats/message-pack/references/reader.js";
import { BUILT_IN_TYPES } from "../../formats/shared/types/built-ins.js";
import { Code } from "../../formats/shared/types/codes.js";
import { listable } from "../../formats/shared/types/listable.js";
import { ActiveRecordCoder } from "../../rails/active-record/coder.js";
import { equal } from "../../values/equality/equal.js";
import { JAVASCRIPT_TYPES, TEMPORAL_POLYFILL } from "../code/codec.js";
import { type CodecNeeds, linkStep, type MissingType, missingClass, type Step } from "../code/steps.js";
import { HAS_TEMPORAL, UnknownClass, UnknownExtension, unknownTemporalTypes } from "../unknown-values.js";
import { type Finding, FRAGMENT, failed, PLAUSIBLE, WEAK } from "./finding.js";
import { layerOf } from "./layers.js";
import { isUsersCode } from "./lenient-types.js";
import { loadAs, loadNoting } from "./loading.js";

/** `javascriptTypes` has these too, with a `Date` for a `Time`. A symbol is more often a sign of Ruby. */
const IN_JAVASCRIPT = ["Set", "BigInt", "Time", JAVASCRIPT_TYPES];

/** What CodecFactory must list to read a code. */
function typeFor(code: number): string | undefined {
  if (code === Code.temporal && !HAS_TEMPORAL) return TEMPORAL_POLYFILL;
  const paquito = PAQUITO_TYPES.find(({ rawCodes, valueCodes }) => [...rawCodes, ...valueCodes].includes(code));
  const builtIn = BUILT_IN_TYPES.find((type) => type.code === code);
  return builtIn && code >= Code.map ? JAVASCRIPT_TYPES : (paquito ?? builtIn)?.name;
}

/** Reads with every type that the project has, and notes which of them the payload uses. */
function readWithAllTypes(bytes: Uint8Array, exact: boolean): [value: unknown, needs: CodecNeeds] {
  const types = new Set<string>();
  const missing: MissingType[] = [];
  let references = false;
  const openCodes: number[] = [];
  const temporal = listable(HAS_TEMPORAL ? [] : unknownTemporalTypes());
  const table = buildTable(
    [...rubyTypes, ...javascriptTypes, temporal, ActiveRecordCoder],
    { exact },
    (name, content) => {
      missing.push(missingClass(openCodes.at(-1), name, content));
      return new UnknownClass(name, content);
    },
  );
  for (const [code, read] of table.readers.entries()) {
    if (!read) continue;
    const type = typeFor(code);
    table.readers[code] = (reader: Reader, length) => {
      if (type) types.add(type);
      // A class inside an unknown struct would otherwise be kept unread.
      if (reader.structs) reader.structs.inUnknownField = false;
      openCodes.push(code);
      const value = read(reader, length);
      openCodes.pop();
      return value;
    };
  }
  // Symbol keys then go through their reader too.
  table.symbols = false;
  table.readOther = (reader, length, code) => {
    missing.push({ kind: "extension", code, raw: true });
    return new UnknownExtension(code, reader.copy(length));
  };
  class NotingReader extends ReferenceReader {
    protected override extension(length: number): unknown {
      if (this.bytes[this.position] === Code.shared) references = true;
      return super.extension(length);
    }
  }
  const value = loadValue(table, bytes, 0, undefined, NotingReader);
  return [value, { types: [...types], missing, references }];
}

/** The value as `javascriptTypes` alone loads it, in a list, if nothing is lost that way. */
function asJavaScript(bytes: Uint8Array, value: unknown, { missing, references }: CodecNeeds): [unknown] | undefined {
  if (missing.length > 0) return [value];
  try {
    const own = CodecFactory.build(javascriptTypes, { exact: true, references }).load(bytes);
    return equal(own, value) ? [own] : undefined;
  } catch {
    return undefined;
  }
}

function readAsCodec(bytes: Uint8Array): Pick<Finding, "value" | "discarded" | "steps"> {
  const { value: result, discarded } = loadNoting((exact) => readWithAllTypes(bytes, exact));
  const [value, needs] = result as [unknown, CodecNeeds];
  const isCandidate = needs.types.length > 0 && needs.types.every((type) => IN_JAVASCRIPT.includes(type));
  const own = isCandidate ? asJavaScript(bytes, value, needs) : undefined;
  // No codec can list a type under a negative code, or under one that the project keeps for itself.
  const isForeign = needs.missing.some((type) => "code" in type && !isUsersCode(type.code));
  const step: Step = isForeign
    ? linkStep("MessagePack")
    : { kind: "codec", name: "MessagePack", needs: own ? { ...needs, types: [JAVASCRIPT_TYPES] } : needs };
  return { value: own ? own[0] : value, discarded, steps: [step] };
}

export function explainMessagePack(bytes: Uint8Array): Finding | undefined {
  const layer = layerOf("messagePack", bytes, { guess: true });
  const found = { layers: [layer], confidence: bytes.length > 1 ? PLAUSIBLE : WEAK };
  try {
    return { ...found, ...readAsCodec(bytes) };
  } catch (error) {
    try {
      // Another library may use Paquito's codes for types of its own.
      return { ...found, steps: [linkStep("MessagePack")], ...loadAs("msgpack", bytes) };
    } catch {
      const opensValue = bytes[0] >= 0x80 && bytes[0] < 0xe0 && bytes[0] !== 0xc1;
      return opensValue ? failed(layer, linkStep("MessagePack"), error, bytes, FRAGMENT) : undefined;
    }
  }
}
