// Solid Cache: entries in a SQL table.
import type { Store, StoreItem } from "../../cache/store.js";
import type { StoredRow, StoreSource } from "../../cache/sweepable.js";
import { equalBytes, valueBytes } from "../../core/bytes/arrays.js";
import type { Bytes, BytesLike, Coder } from "../../core/coder.js";
import { UnpackError } from "../../core/errors.js";
import { checkOptionNames } from "../../core/options.js";
import type { EncryptedColumn } from "../../rails/messages/column/encrypted-column.js";
import { toBuffer } from "../arguments.js";
import { type KeyOptions, type KeyShortener, keyShortener } from "../long-keys.js";
import { boundedBatches } from "../sql/batches.js";
import { databaseOf, type SqlClient } from "../sql/client.js";
import { Turns } from "../turns.js";
import { EntriesTable, type NewRow } from "./table.js";
import { TRIM_OPTION_NAMES, Trimmer, type TrimOptions } from "./trimmer.js";
import { type Change, Updates } from "./updates.js";

/** The store trims only if it is given a limit, or once `createTable()` is called. Otherwise that is left to Rails. */
export interface SolidCacheOptions extends TrimOptions, Omit<KeyOptions, "rails"> {
  /** For an app that sets `encrypt`. The store takes its keys, and has Solid Cache's own settings. */
  readonly encryption?: Encryption;
}

type Encryption = EncryptedColumn | EncryptedColumn<"binary"> | EncryptedColumn<"binary" | undefined, "message_pack">;
type BytesCoder = Coder<BytesLike, Bytes, Uint8Array, BytesLike>;

function encryptionOf({ forSolidCache }: Encryption): BytesCoder {
  if (forSolidCache) return forSolidCache;
  throw new TypeError("encryption must be an EncryptedColumn, from packrail/rails");
}

/** What Rails allows for a row's other columns and its indexes. */
const ROW_OVERHEAD = 140;
const ENCRYPTED_ROW_OVERHEAD = 310;
const ROWS_A_PAGE = 200;
/** An update reads and then writes. With no limit, the first of a burst would wait in the client behind every other's read. */
const UPDATES_AT_ONCE = 32;
/** Each lost attempt means that another writer got through, so only a fault uses them all. */
const ATTEMPTS = 1000;

/**
 * Keeps entries in the SQL table of Solid Cache, which is Rails 8's default. On SQLite it needs no server.
 *
 * @example
 * ```ts
 * import Database from "better-sqlite3";
 * import { Cache } from "packrail/cache";
 * import { SolidCacheStore } from "packrail/stores";
 *
 * const store = new SolidCacheStore(new Database(":memory:"));
 * await store.createTable();
 * await new Cache(store).fetch("answer", () => 42); // => 42
 * ```
 */
export class SolidCacheStore implements Store {
  /** A row has no expiry but the one in its entry. */
  readonly holdsRaw = false;
  readonly queuesCalls = true;
  readonly #table: EntriesTable;
  readonly #keys: KeyShortener;
  readonly #encryption: BytesCoder | undefined;
  readonly #trimmer: Trimmer;
  readonly #turns = new Turns(UPDATES_AT_ONCE);
  readonly #updates = new Updates(async (key, change) => {
    const row = await this.#turns.inTurn(key, () => this.#update(this.#keys.shorten(key), change));
    if (row && this.#trims) await this.#trimmer.after([row]);
  });
  #trims: boolean;

  constructor(client: SqlClient, options: SolidCacheOptions = {}) {
    checkOptionNames(options, [...TRIM_OPTION_NAMES, "encryption", "digest", "maxKeyBytes"]);
    this.#table = new EntriesTable(databaseOf(client, { fewStatements: false }));
    this.#keys = keyShortener(options, 1024);
    this.#encryption = options.encryption && encryptionOf(options.encryption);
    this.#trimmer = new Trimmer(this.#table, options);
    this.#trims = TRIM_OPTION_NAMES.some((name) => options[name] !== undefined);
  }

  /** Makes the table unless it exists, where no Rails app has, and from then on keeps it within the limits. */
  async createTable(): Promise<void> {
    await this.#table.create();
    this.#trims = true;
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    return (await this.getEach([key]))[0];
  }

  async getEach(keys: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    return (await this.#table.read(keys.map(this.#keys.shorten))).map((value) => value && this.#decrypt(value));
  }

  async set(key: string, bytes: Uint8Array): Promise<void> {
    await this.setEach([{ key, bytes }]);
  }

  async setEach(items: readonly StoreItem[]): Promise<void> {
    const rows = items.map(({ key, bytes }) => this.#row(this.#keys.shorten(key), bytes));
    await this.#table.upsert(rows);
    if (this.#trims) await this.#trimmer.after(rows);
  }

  async updateAtomically(key: string, change: Change): Promise<boolean> {
    return this.#updates.add(key, change);
  }

  async swap(key: string, expected: Uint8Array | undefined, bytes: Uint8Array | undefined): Promise<boolean> {
    const isExpected = (stored: Uint8Array | undefined): boolean =>
      stored && expected ? equalBytes(stored, expected) : stored === expected;
    if (bytes) return this.updateAtomically(key, (stored) => (isExpected(stored) ? bytes : undefined));
    if (!expected) return isExpected(await this.get(key));
    return (await this.#deleteWhere([this.#keys.shorten(key)], isExpected)) > 0;
  }

  async delete(key: string): Promise<boolean> {
    return (await this.deleteEach([key])) > 0;
  }

  async deleteEach(keys: readonly string[]): Promise<number> {
    return this.#table.delete(keys.map(this.#keys.shorten));
  }

  async discard(key: string, expired: Uint8Array): Promise<void> {
    await this.#deleteWhere([this.#keys.shorten(key)], (stored) => equalBytes(stored, expired));
  }

  async *deleteMatching(prefix: string, matches: (key: string) => boolean): AsyncGenerator<number> {
    for await (const keys of this.#pages(prefix)) yield this.#table.delete(keys.filter((key) => matches(String(key))));
  }

  /** A store that trims also brings the whole table within its limits. */
  async *deleteExpired(prefix: string, hasExpired: (stored: Uint8Array) => boolean): AsyncGenerator<number> {
    for await (const keys of this.#pages(prefix)) yield this.#deleteWhere(keys, hasExpired);
    if (this.#trims) yield* this.#trimmer.toLimits();
  }

  /** Every row that it can decrypt, for `migrate`. */
  source(): StoreSource<Uint8Array> {
    return this.sourceUnder("");
  }

  sourceUnder(prefix: string): StoreSource<Uint8Array> {
    return {
      rows: { [Symbol.asyncIterator]: () => this.#sweep(prefix) },
      write: async (row, payload) => {
        const replace: Change = (stored) =>
          stored && equalBytes(stored, row.payload) ? valueBytes(payload) : undefined;
        return (await this.#update(toBuffer(row.key), replace)) !== undefined;
      },
      reread: async (row) => (await this.#readable([toBuffer(row.key)]))[0],
    };
  }

  #decrypt(value: Buffer): Uint8Array {
    return this.#encryption ? this.#encryption.load(value) : value;
  }

  #row(key: Buffer, bytes: Uint8Array): NewRow {
    const value = toBuffer(this.#encryption ? this.#encryption.dump(bytes) : bytes);
    return { key, value, size: key.length + bytes.length + (this.#encryption ? ENCRYPTED_ROW_OVERHEAD : ROW_OVERHEAD) };
  }

  /** Compares and swaps, which needs no transaction, and so no connection to itself. */
  async #update(key: Buffer, change: Change): Promise<NewRow | undefined> {
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const [old] = await this.#table.read([key]);
      const bytes = change(old && this.#decrypt(old));
      if (!bytes) return undefined;
      const row = this.#row(key, bytes);
      if (old?.equals(row.value)) return row;
      if (await (old ? this.#table.replaceIfUnchanged(row, old) : this.#table.insert(row))) return row;
    }
    throw new Error(`The row changed under each of ${ATTEMPTS} attempts to update it`);
  }

  /** The rows that are there, but for those under another encryption key. */
  async #readable(keys: readonly Buffer[]): Promise<(StoredRow<Buffer> & { readonly value: Buffer })[]> {
    return (await this.#table.read(keys)).flatMap((value, i) => {
      try {
        return value ? [{ key: keys[i], value, payload: this.#decrypt(value) }] : [];
      } catch (error) {
        if (error instanceof UnpackError) return [];
        throw error;
      }
    });
  }

  async #deleteWhere(keys: readonly Buffer[], isUnwanted: (stored: Uint8Array) => boolean): Promise<number> {
    const rows = (await this.#readable(keys)).filter(({ payload }) => isUnwanted(payload));
    return this.#table.deleteIfUnchanged(rows);
  }

  /** The keys under a prefix, in batches whose values can be held at once. */
  async *#pages(prefix: string): AsyncGenerator<Buffer[]> {
    this.#keys.checkPrefix(prefix);
    const start = Buffer.from(prefix);
    for (let after = 0n; ; ) {
      const rows = await this.#table.list(after, ROWS_A_PAGE);
      if (rows.length === 0) return;
      after = rows[rows.length - 1].id;
      const wanted = rows.filter(({ key }) => start.equals(key.subarray(0, start.length)));
      // A page with none of them is a step too, so that no step outlasts the cache's timeout.
      if (wanted.length === 0) yield [];
      for (const batch of boundedBatches(wanted, ({ size }) => size)) yield batch.map(({ key }) => key);
    }
  }

  async *#sweep(prefix: string): AsyncGenerator<StoredRow<Buffer>> {
    for await (const keys of this.#pages(prefix)) yield* await this.#readable(keys);
  }
}
