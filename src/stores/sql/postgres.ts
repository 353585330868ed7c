import { Turns } from "../turns.js";
import { build, type Database, quoting, type Row, type Statement } from "./database.js";
import { retryingDeadlocks } from "./deadlocks.js";

export interface PostgresClient {
  /** A connection has it, and a pool does not. */
  readonly setTypeParser?: unknown;
  query(query: object): Promise<{ rows: Row[]; rowCount: number | null }>;
}

/** In place of the pool's own parsers. Under `binary: true` a parser is given a Buffer, which holds the same text. */
const TEXT_ONLY = { getTypeParser: () => String };

export function postgres(client: PostgresClient): Database {
  const { inTurn } = new Turns();
  function run(statement: Statement): ReturnType<PostgresClient["query"]> {
    const [text, values] = build(statement, (position) => `$${position}`);
    const query = (): ReturnType<PostgresClient["query"]> => client.query({ text, values, types: TEXT_ONLY });
    // pg has deprecated a query on a connection that is busy.
    return client.setTypeParser ? inTurn("", query) : query();
  }
  /** A transaction that has failed refuses every statement. */
  const hasFailed = (): Promise<boolean> =>
    run(() => "SELECT 1").then(
      () => false,
      () => true,
    );
  return {
    dialect: "postgres",
    quote: quoting('"'),
    text: (expression) => `(${expression})::text`,
    // Under `binary: true`, pg would decode a bytea as UTF-8.
    bytes: (expression) => `encode(${expression}, 'hex')`,
    bytesIn: (cell) => Buffer.from(cell as string, "hex"),
    hasBytes: (bind, expression, bytes) => `${expression} = ${bind(bytes)}`,
    select: async (statement) => (await run(statement)).rows,
    change: async (statement) => (await retryingDeadlocks(() => run(statement), hasFailed)).rowCount ?? 0,
  };
}
