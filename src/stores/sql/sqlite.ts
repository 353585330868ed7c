import { toBuffer } from "../arguments.js";
import { build, type Database, quoting, type Row } from "./database.js";

interface Prepared {
  all(...values: unknown[]): Row[];
  run(...values: unknown[]): { changes: number | bigint };
  safeIntegers?(on: boolean): unknown;
  setReadBigInts?(on: boolean): unknown;
  setReturnArrays?(on: boolean): unknown;
}

export interface SqliteClient {
  prepare(text: string): Prepared;
}

const MAX_PREPARED = 32;

/** Each statement sets how its results are spelt, so `text` and `bytes` have nothing to do. Integers are bigints. */
export function sqlite(client: SqliteClient): Database {
  const statements = new Map<string, Prepared>();
  function prepared(text: string): Prepared {
    const known = statements.get(text);
    if (known) return known;
    if (statements.size === MAX_PREPARED) statements.clear();
    const made = client.prepare(text);
    (made.safeIntegers ?? made.setReadBigInts)?.call(made, true);
    made.setReturnArrays?.(false);
    statements.set(text, made);
    return made;
  }
  return {
    dialect: "sqlite",
    // SQLite takes an unknown name in double quotes for a string.
    quote: quoting("`"),
    text: (expression) => expression,
    bytes: (expression) => expression,
    bytesIn: (cell) => toBuffer(cell as Uint8Array),
    hasBytes: (bind, expression, bytes) => `${expression} = ${bind(bytes)}`,
    async select(statement) {
      const [text, values] = build(statement);
      return prepared(text).all(...values);
    },
    async change(statement) {
      const [text, values] = build(statement);
      return Number(prepared(text).run(...values).changes);
    },
  };
}
