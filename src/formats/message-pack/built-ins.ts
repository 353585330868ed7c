// Puts the built-in types of the table of types into a codec. Most are written as their form says; the commonest have own loops.

import { within } from "../../core/failures.js";
import type { Fields } from "../../values/hash.js";
import { keyStep, unmergedKey } from "../shared/hash-mapping.js";
import { Code } from "../shared/types/codes.js";
import type { TypeDefinition } from "../shared/types/definition.js";
import { TEMPORAL_NAMES } from "../shared/types/temporal.js";
import { readBigIntBody, writeBigIntBody } from "./big-int.js";
import { bodyReader, readParts, writerOf } from "./bodies.js";
import { type FormatVersion, installDate } from "./paquito-times.js";
import type { Reader } from "./reader.js";
import { installSet, installSymbol } from "./ruby-types.js";
import { framed, type Table, type WriteValue } from "./table.js";
import type { Writer } from "./writer.js";

/** MessagePack has bytes of its own. */
export const needsExtension = ({ code }: TypeDefinition): boolean => code !== Code.bytes;

/** Whether a code, a class or an `ExtensionCodec` of the user's for the same values comes first. */
export const givesWay = ({ code }: TypeDefinition): boolean => code >= Code.undefined;

function installMap(table: Table): void {
  table.write(Map, Code.map, (writer, map: Map<unknown, unknown>) => writer.mapEntries(map));
  table.read(Code.map, (reader) => {
    const size = reader.mapHeader();
    const map = new Map();
    for (let i = 0; i < size; i++) {
      const key = unmergedKey(map, reader.value(), table.settings);
      try {
        map.set(key, reader.value());
      } catch (error) {
        throw within(error, keyStep(key, i));
      }
    }
    return map;
  });
}

/** A small bigint takes the extension too, which is how it comes back as a bigint. */
function installBigInt(table: Table): void {
  const writeExtension = framed(Code.bigInt, writeBigIntBody);
  table.bigIntCode = Code.bigInt;
  table.read(Code.bigInt, readBigIntBody);
  table.writers.set(BigInt.prototype, (writer, value: bigint) => {
    if (typeof value !== "bigint") {
      if (!table.lookalikes) throw table.refuse(value);
      table.lookalikes.box(writer, value);
    } else if (Number.isSafeInteger(Number(value))) writeExtension(writer, value);
    else writer.bigInt(value);
  });
}

/** The length, then each key that is present and its value. */
function writeIrregularArray(writer: Writer, entries: readonly unknown[]): void {
  writer.arrayHeader(entries.length - 1);
  writer.value(entries[1]);
  for (let i = 2; i < entries.length; i += 2) {
    try {
      writer.value(entries[i]);
      writer.value(entries[i + 1]);
    } catch (error) {
      throw within(error, entries[i] as string | number);
    }
  }
}

function readIrregularArray(reader: Reader): unknown[] {
  const entries: unknown[] = ["length"];
  for (let left = reader.arrayHeader(); left > 0; left--) {
    try {
      entries.push(reader.value());
    } catch (error) {
      const key = entries.length % 2 === 1 && entries.at(-1);
      throw typeof key === "string" || typeof key === "number" ? within(error, key) : error;
    }
  }
  return entries;
}

/** They come together, with `javascriptTypes`. */
function installLookalikes(table: Table, types: readonly TypeDefinition[]): void {
  const find = (code: number): TypeDefinition => types.find((type) => type.code === code) as TypeDefinition;
  const irregular = find(Code.irregularArray);
  if (!irregular) return;
  table.read(irregular.code, (reader) => irregular.unpack(readIrregularArray(reader)));
  table.lookalikes = {
    undefined: writerOf(find(Code.undefined)),
    illFormedText: writerOf(find(Code.illFormedText)),
    invalidDate: writerOf(find(Code.invalidDate)),
    box: writerOf(find(Code.box)),
    bareObject: writerOf(find(Code.bareObject)) as WriteValue<Fields>,
    irregularArray: framed(irregular.code, (writer, items) => writeIrregularArray(writer, irregular.pack(items) as [])),
  };
}

function installTemporal(table: Table, types: readonly TypeDefinition[]): void {
  if (types.length === 0) return;
  table.read(Code.temporal, (reader) => {
    const variant = reader.safeInteger();
    if (!TEMPORAL_NAMES[variant]) throw reader.malformed("a known type of Temporal");
    return types[variant].unpack(readParts(reader));
  });
}

function installWriter(table: Table, definition: TypeDefinition): void {
  const { code, type, accepts } = definition;
  const write = writerOf(definition);
  if (!givesWay(definition)) table.writers.set(type?.prototype, write);
  else if (type || accepts)
    table.fallbacks.push((writer, value, prototype) => {
      const isOwn = accepts ? accepts(value, prototype) : prototype === type?.prototype;
      if (!isOwn || (code === Code.buffer && writer.inHook)) return false;
      write(writer, value);
      return true;
    });
}

/** Errors share their code with the user's subclasses, so classes.ts reads them. */
export function installBuiltIns(table: Table, types: readonly TypeDefinition[], version: FormatVersion): void {
  for (const type of types) {
    const { code } = type;
    if (code === Code.symbol) installSymbol(table);
    else if (code === Code.set) installSet(table, code);
    else if (code === Code.map) installMap(table);
    else if (code === Code.date) installDate(table, version);
    else if (code === Code.bigInt) installBigInt(table);
    else if (code !== Code.irregularArray) {
      installWriter(table, type);
      if (type.variant === undefined) table.read(code, bodyReader(type));
    }
  }
  installLookalikes(table, types);
  installTemporal(
    table,
    types.filter(({ code }) => code === Code.temporal),
  );
}
