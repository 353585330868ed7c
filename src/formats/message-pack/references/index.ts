// `references: true`: an object that occurs twice is marked where it first does, and named by its number after that.

import type { BinaryCoder } from "../../../core/coder.js";
import { asPackError } from "../../../core/failures.js";
import { loadValue } from "../reader.js";
import type { Table } from "../table.js";
import { ReferenceReader } from "./reader.js";
import { ReferenceWriter } from "./writer.js";

export function referenceCoderOf(table: Table): BinaryCoder {
  return {
    dump(value) {
      try {
        // Only a dump can tell what repeats, since hooks decide what is written. If nothing does, one is enough.
        const firstPass = new ReferenceWriter(table);
        firstPass.value(value);
        const payload = firstPass.finish();
        const { repeated } = firstPass.visits;
        if (repeated.size === 0) return payload;
        const writer = new ReferenceWriter(table, repeated);
        writer.value(value);
        return writer.finish();
      } catch (error) {
        throw asPackError(error);
      }
    },
    load: (payload) => loadValue(table, payload, 0, undefined, ReferenceReader),
  };
}
