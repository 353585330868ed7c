import { createHash } from "node:crypto";
import { BYTES_A_BATCH } from "./batches.js";
import { type Bind, build, type Database, quoting, type Row, type Statement } from "./database.js";

export interface MysqlClient {
  promise?(): MysqlClient;
  escape(value: unknown): string;
  query(options: object): Promise<[unknown]>;
  execute(options: object, values: unknown[]): Promise<[unknown]>;
}

/** These override the pool's own settings. Only a function overrides a pool's `typeCast` function. */
const BYTES_ONLY = {
  rowsAsArray: false,
  nestTables: false,
  typeCast: (field: { buffer(): Buffer | null }) => field.buffer(),
};

// Text goes both ways as UTF-8 bytes, since the connection's character set may not hold it.
export const toUtf8 = (text: string): string => `CAST(CONVERT(${text} USING utf8mb4) AS BINARY)`;
export const fromUtf8 = (bytes: string): string => `CONVERT(CAST(${bytes} AS BINARY) USING utf8mb4)`;
export const bindText = (bind: Bind, text: string): string => fromUtf8(bind(Buffer.from(text)));

/** Escaping spells bytes in hex, so a large value would take twice its room in a packet. */
const isLarge = (value: unknown): boolean => value instanceof Uint8Array && value.length > BYTES_A_BATCH;

export function mysql(given: MysqlClient, prepares: boolean): Database {
  const client = given.promise?.() ?? given;
  async function run(statement: Statement): Promise<unknown> {
    const [sql, values] = build(statement);
    if (prepares || values.some(isLarge)) return (await client.execute({ sql, ...BYTES_ONLY }, values))[0];
    // A pool with its own `queryFormat` would leave a `?` as it is.
    return (await client.query({ sql: statement((value) => client.escape(value)), ...BYTES_ONLY }))[0];
  }
  return {
    dialect: "mysql",
    quote: quoting("`"),
    text: toUtf8,
    bytes: (expression) => expression,
    bytesIn: (cell) => cell as Buffer,
    // The old bytes and the new might not fit in one packet together.
    hasBytes: (bind, expression, bytes) =>
      `UNHEX(SHA2(${expression}, 256)) = ${bind(createHash("sha256").update(bytes).digest())}`,
    select: async (statement) => (await run(statement)) as Row[],
    change: async (statement) => Number(((await run(statement)) as { affectedRows: number }).affectedRows),
  };
}
