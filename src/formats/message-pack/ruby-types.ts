import { PackError, UnpackError } from "../../core/errors.js";
import { within } from "../../core/failures.js";
import { readKey } from "../../core/text/utf8.js";
import { Decimal } from "../../values/decimal.js";
import { IndifferentHash } from "../../values/hash.js";
import { RubySubclass } from "../../values/inert.js";
import { checkCollisions } from "../shared/collisions.js";
import { buildIndifferentHash, unmergedKey } from "../shared/hash-mapping.js";
import { INDIFFERENT_HASH } from "../shared/rails-names.js";
import type { Table } from "./table.js";

// The types that Paquito and Rails write alike, under codes of their own.

export function installSymbol(table: Table): void {
  table.symbols = true;
  table.read(0, (reader, length) => {
    const name = readKey(reader.bytes, reader.take(length), length);
    if (name === undefined) throw new UnpackError("A symbol is not valid UTF-8", { code: "INVALID_TEXT" });
    return Symbol.for(name);
  });
}

export function installDecimal(table: Table, code: number): void {
  table
    .write(Decimal, code, (writer, decimal) => writer.text(decimal.toRuby()))
    .read(code, (reader, length) => Decimal.fromRuby(reader.text(length)));
}

export function installSet(table: Table, code: number): void {
  const { settings } = table;
  table.write(Set, code, (writer, set: Set<unknown>) => {
    const { size } = set;
    checkCollisions(set);
    writer.arrayHeader(size);
    let index = 0;
    try {
      for (const member of set) {
        writer.value(typeof member === "string" ? member : writer.distinct(set, member));
        index++;
      }
    } catch (error) {
      throw within(error, index);
    }
    if (index !== size) throw new PackError("A Set changed while it was being dumped");
  });
  table.read(code, (reader) => {
    const size = reader.arrayHeader();
    const set = new Set();
    let index = 0;
    try {
      for (; index < size; index++) set.add(unmergedKey(set, reader.value(), settings));
    } catch (error) {
      throw within(error, index);
    }
    return set;
  });
}

/** Rails leaves keys such as integers as they are. A hash that no object can hold loads around a `Map`. */
export function installIndifferentHash(table: Table, code: number): void {
  table.write(IndifferentHash, code, (writer, hash) => writer.hashEntries(hash, false));
  table.read(code, (reader) => {
    const hash = reader.hashEntries(reader.mapHeader());
    const staysMap = table.settings.exact && hash instanceof Map;
    return (!staysMap && buildIndifferentHash(hash)) || new RubySubclass(INDIFFERENT_HASH, hash);
  });
  table.writeInert(INDIFFERENT_HASH, code, (writer, hash) => {
    if (!(hash instanceof RubySubclass && hash.value instanceof Map && Object.keys(hash.fields).length === 0))
      throw table.refuse(hash);
    writer.mapEntries(hash.value);
  });
}
