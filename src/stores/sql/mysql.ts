import { createHash } from "node:crypto";
import { BYTES_A_BATCH } from "./batches.js";
import { type Bind, build, type Database, quoting, type Row, type Statement } from "./database.js";
import { retryingDeadlocks } from "./deadlocks.js";

export interface MysqlClient {
  promise?(): MysqlClient;
  getConnection?: unknown;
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

/** What a statement that gives no rows answers. */
interface Outcome {
  readonly affectedRows: number | string;
  readonly serverStatus: number;
}

const IN_TRANSACTION = 1;
const AUTOCOMMIT = 2;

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
  async function isInTransaction(): Promise<boolean> {
    const [{ serverStatus }] = (await client.query({ sql: "DO 0" })) as [Outcome];
    return (serverStatus & (IN_TRANSACTION | AUTOCOMMIT)) !== AUTOCOMMIT;
  }
  async function change(statement: Statement): Promise<number> {
    let inTransaction = Promise.resolve(false);
    function attempt(): Promise<unknown> {
      // A deadlock ends a transaction without a trace, so a single connection is asked just before.
      if (!client.getConnection) inTransaction = isInTransaction().catch(() => true);
      return run(statement);
    }
    return Number(((await retryingDeadlocks(attempt, () => inTransaction)) as Outcome).affectedRows);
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
    change,
  };
}
