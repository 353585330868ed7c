import { createHash } from "node:crypto";
import { batchesOf } from "../arguments.js";
import { boundedBatches, ROWS_A_BATCH } from "../sql/batches.js";
import type { Database, Dialect, Statement } from "../sql/database.js";
import { codeOf } from "../sql/deadlocks.js";

const TABLE = "solid_cache_entries";

/** A row to write. `size` is what it counts for towards `maxSize`. */
export interface NewRow {
  readonly key: Buffer;
  readonly value: Buffer;
  readonly size: number;
}

export interface ListedRow {
  readonly id: bigint;
  readonly key: Buffer;
  readonly size: number;
  readonly isOld: boolean;
}

const COLUMNS: Record<Dialect, readonly string[]> = {
  postgres: ["bigserial PRIMARY KEY", "bytea", "bytea", "timestamp(6)"],
  mysql: ["bigint AUTO_INCREMENT PRIMARY KEY", "varbinary(1024)", "longblob", "datetime(6)"],
  sqlite: ["integer PRIMARY KEY AUTOINCREMENT", "blob(1024)", "blob(536870912)", "datetime(6)"],
};
const INDEXES = [["key_hash"], ["key_hash", "byte_size"], ["byte_size"]];

const hashOf = (key: Buffer): bigint => createHash("sha256").update(key).digest().readBigInt64BE();
/** In UTC with no zone, as Rails writes it. */
const timestamp = (milliseconds: number): string => new Date(milliseconds).toISOString().replace("T", " ").slice(0, -1);
const numberIn = (cell: unknown): number => Number(String(cell ?? 0));

/** The statements on Solid Cache's table. A row is found by its key's hash, and then its key is compared. */
export class EntriesTable {
  readonly #database: Database;
  readonly #key: string;

  constructor(database: Database) {
    this.#database = database;
    this.#key = database.quote("key");
  }

  async create(): Promise<void> {
    // Even with `IF NOT EXISTS`, a server first asks for the right to create.
    if (await this.#exists()) return;
    const { dialect, change } = this.#database;
    const [id, key, value, time] = COLUMNS[dialect];
    const columns = `id ${id} NOT NULL, ${this.#key} ${key} NOT NULL, value ${value} NOT NULL,
      created_at ${time} NOT NULL, key_hash bigint NOT NULL, byte_size integer NOT NULL`;
    const indexes = INDEXES.map((names, i) => ({
      kind: i === 0 ? "UNIQUE INDEX" : "INDEX",
      name: `index_${TABLE}_on_${names.join("_and_")}`,
      on: `(${names.join(", ")})`,
    }));
    const table = (...parts: string[]): string => `CREATE TABLE IF NOT EXISTS ${TABLE} (${parts.join(", ")})`;
    const statements = {
      // MySQL has no `IF NOT EXISTS` for an index.
      mysql: [table(columns, ...indexes.map(({ kind, name, on }) => `${kind} ${name} ${on}`))],
      sqlite: [
        table(columns),
        ...indexes.map(({ kind, name, on }) => `CREATE ${kind} IF NOT EXISTS ${name} ON ${TABLE} ${on}`),
      ],
    };
    // In PostgreSQL, processes that start together would otherwise fail on each other's half-made table.
    const lock = `SELECT pg_advisory_xact_lock(${hashOf(Buffer.from(TABLE))})`;
    for (const text of dialect === "postgres" ? [[lock, ...statements.sqlite].join("; ")] : statements[dialect])
      await change(() => text);
  }

  async read(keys: readonly Buffer[]): Promise<(Buffer | undefined)[]> {
    const { select, bytes, bytesIn } = this.#database;
    const values = new Map<string, Buffer>();
    for (const batch of batchesOf(keys, ROWS_A_BATCH)) {
      const rows = await select(
        (bind) => `SELECT ${bytes(this.#key)} AS row_key, ${bytes("value")} AS row_value
          FROM ${TABLE} WHERE key_hash IN (${batch.map(hashOf).map(bind)})`,
      );
      for (const row of rows) values.set(bytesIn(row.row_key).toString("latin1"), bytesIn(row.row_value));
    }
    return keys.map((key) => values.get(key.toString("latin1")));
  }

  async upsert(rows: readonly NewRow[]): Promise<void> {
    const isMysql = this.#database.dialect === "mysql";
    const updates = [this.#key, "value", "byte_size"].map(
      (name) => `${name} = ${isMysql ? `VALUES(${name})` : `excluded.${name}`}`,
    );
    const onConflict = `${isMysql ? "ON DUPLICATE KEY UPDATE" : "ON CONFLICT (key_hash) DO UPDATE SET"} ${updates}`;
    // One statement may not name a row twice, and writers that lock rows in one order cannot deadlock.
    const byHash = [...new Map(rows.map((row) => [hashOf(row.key), row]))].sort(([a], [b]) => (a < b ? -1 : 1));
    for (const batch of boundedBatches(byHash, ([, { key, value }]) => key.length + value.length))
      await this.#database.change(this.#insertion(batch, onConflict));
  }

  /** Whether it did, which it does not if the key has a row. */
  async insert(row: NewRow): Promise<boolean> {
    // MySQL's `INSERT IGNORE` would hide every other error too.
    const onConflict = this.#database.dialect === "mysql" ? "" : "ON CONFLICT (key_hash) DO NOTHING";
    try {
      return (await this.#database.change(this.#insertion([[hashOf(row.key), row]], onConflict))) > 0;
    } catch (error) {
      if (codeOf(error) === "ER_DUP_ENTRY") return false;
      throw error;
    }
  }

  /** Whether it did. It waits for a row that Rails has locked, and then sees Rails' value. */
  async replaceIfUnchanged({ key, value, size }: NewRow, old: Buffer): Promise<boolean> {
    const changed = await this.#database.change(
      (bind) => `UPDATE ${TABLE} SET value = ${bind(value)}, byte_size = ${bind(size)}
        WHERE key_hash = ${bind(hashOf(key))} AND ${this.#database.hasBytes(bind, "value", old)}`,
    );
    return changed > 0;
  }

  async deleteIfUnchanged(rows: readonly Pick<NewRow, "key" | "value">[]): Promise<number> {
    if (rows.length === 0) return 0;
    return this.#deleteWhere((bind) => {
      const tests = rows.map(
        ({ key, value }) => `(key_hash = ${bind(hashOf(key))} AND ${this.#database.hasBytes(bind, "value", value)})`,
      );
      return tests.join(" OR ");
    });
  }

  async delete(keys: readonly Buffer[]): Promise<number> {
    let deleted = 0;
    for (const batch of batchesOf(keys, ROWS_A_BATCH))
      deleted += await this.#deleteWhere((bind) => `key_hash IN (${batch.map(hashOf).map(bind)})`);
    return deleted;
  }

  /** Spares a key that was deleted and written again since it was listed. */
  async deleteListed(rows: readonly ListedRow[]): Promise<number> {
    return rows.length === 0 ? 0 : this.#deleteWhere((bind) => `id IN (${rows.map(({ id }) => bind(id))})`);
  }

  /** The oldest rows after an id, without their values. `isOld` tells which were made before a time. */
  async list(afterId: bigint, limit: number, oldBefore = 0): Promise<ListedRow[]> {
    const { select, text, bytes, bytesIn } = this.#database;
    const rows = await select(
      (bind) => `SELECT ${text("id")} AS row_id, ${bytes(this.#key)} AS row_key, ${text("byte_size")} AS size,
        ${text(`CASE WHEN created_at < ${bind(timestamp(oldBefore))} THEN 1 ELSE 0 END`)} AS is_old
        FROM ${TABLE} WHERE id > ${bind(afterId)} ORDER BY id LIMIT ${limit}`,
    );
    return rows.map((row) => ({
      id: BigInt(String(row.row_id)),
      key: bytesIn(row.row_key),
      size: numberIn(row.size),
      isOld: numberIn(row.is_old) === 1,
    }));
  }

  /** `firstId` is the oldest row's. */
  async totals(): Promise<{ entries: number; size: number; firstId: bigint }> {
    const { select, text } = this.#database;
    const [row] = await select(
      () => `SELECT ${text("count(*)")} AS entries, ${text("sum(byte_size)")} AS size,
        ${text(`(SELECT min(id) FROM ${TABLE})`)} AS first_id FROM ${TABLE}`,
    );
    return { entries: numberIn(row.entries), size: numberIn(row.size), firstId: BigInt(String(row.first_id ?? 0)) };
  }

  async #exists(): Promise<boolean> {
    const { dialect, select, text } = this.#database;
    // SQLite has no rights, and a crash there may have left the table without its indexes.
    if (dialect === "sqlite") return false;
    const tables = `information_schema.tables WHERE table_name = '${TABLE}' AND`;
    const places = {
      mysql: "table_schema = DATABASE()",
      // Where the table would be made, or anywhere in the search path for a role that cannot make it.
      postgres: `(table_schema = current_schema()
        OR table_schema = ANY (current_schemas(false)) AND NOT has_schema_privilege(current_schema(), 'CREATE'))`,
    };
    return (await select(() => `SELECT ${text("1")} AS found FROM ${tables} ${places[dialect]}`)).length > 0;
  }

  #deleteWhere(condition: Statement): Promise<number> {
    const { dialect, change } = this.#database;
    // PostgreSQL takes a second to notice a deadlock, so there rows are locked in the order that writers use.
    const inOrder: Statement = (bind) =>
      `id IN (SELECT id FROM ${TABLE} WHERE ${condition(bind)} ORDER BY key_hash FOR UPDATE)`;
    return change((bind) => `DELETE FROM ${TABLE} WHERE ${(dialect === "postgres" ? inOrder : condition)(bind)}`);
  }

  #insertion(rows: readonly [bigint, NewRow][], onConflict: string): Statement {
    const createdAt = timestamp(Date.now());
    return (bind) => {
      const tuples = rows.map(([hash, { key, value, size }]) => `(${[key, value, createdAt, hash, size].map(bind)})`);
      return `INSERT INTO ${TABLE} (${this.#key}, value, created_at, key_hash, byte_size) VALUES ${tuples} ${onConflict}`;
    };
  }
}
