import type { BinaryCoder } from "../../core/coder.js";
import { loadValue } from "./reader.js";
import type { Table } from "./table.js";
import { dumpValue } from "./writer.js";

export function coderOf(table: Table): BinaryCoder {
  return { dump: (value) => dumpValue(table, value), load: (payload) => loadValue(table, payload) };
}
