import { createHash } from "node:crypto";
import { checkOptionNames } from "../core/format.js";
import type { Store, StoreWriteOptions } from "../rails/store.js";
import { KEY_OPTION_NAMES, type KeyOptions, keyShortener } from "./long-keys.js";
import { type Connection, connect, type RedisClient } from "./redis-client.js";
import type { StoredRow, StoreSource } from "./sweepable.js";

/** A script runs alone, so no other client's write can come between the comparison and the replacement. */
const REPLACE_IF_UNCHANGED = `if redis.pcall("get", KEYS[1]) ~= ARGV[1] then return 0 end
redis.call("set", KEYS[1], ARGV[2], "keepttl") return 1`;

/** The clients would send a plain Uint8Array as the text "0,255,128". */
const toBuffer = (bytes: Uint8Array | string): Buffer => (Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes));

/** Keeps entries in Redis or Redis Cluster, through the user's own ioredis or node-redis client. */
export class RedisStore implements Store {
  readonly #redis: Connection;
  readonly #shorten: (key: string) => Buffer;

  constructor(client: RedisClient, options: KeyOptions = {}) {
    checkOptionNames(options, KEY_OPTION_NAMES);
    this.#redis = connect(client);
    this.#shorten = keyShortener(options, 1024, (key) => `:sha2:${createHash("sha256").update(key).digest("hex")}`);
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    return this.#get(this.#shorten(key));
  }

  async set(key: string, bytes: Uint8Array, { expiresAt = null }: StoreWriteOptions = {}): Promise<void> {
    const expiry = expiresAt === null ? [] : ["px", String(Math.max(1, Math.ceil(expiresAt * 1000 - Date.now())))];
    await this.#redis.send(this.#shorten(key), (name) => ["set", name, toBuffer(bytes), ...expiry]);
  }

  async delete(key: string): Promise<boolean> {
    return Number(await this.#redis.send(this.#shorten(key), (name) => ["del", name])) > 0;
  }

  /** The string keys that match a glob pattern, on every primary, for `migrate`. It needs Redis 6 or later. */
  source({ match = "*" }: { readonly match?: string } = {}): StoreSource<Uint8Array> {
    return {
      rows: { [Symbol.asyncIterator]: () => this.#scan(match) },
      write: async (row, payload) => {
        const command = (name: Uint8Array): (string | Uint8Array)[] => [
          "eval",
          REPLACE_IF_UNCHANGED,
          "1",
          name,
          toBuffer(row.payload),
          toBuffer(payload),
        ];
        return Number(await this.#redis.send(toBuffer(row.key), command)) === 1;
      },
      reread: (row) => this.#row(toBuffer(row.key)),
    };
  }

  async #get(key: Buffer): Promise<Buffer | undefined> {
    return ((await this.#redis.send(key, (name) => ["get", name])) as Buffer | null) ?? undefined;
  }

  async #row(key: Buffer): Promise<StoredRow<Buffer> | undefined> {
    const payload = await this.#get(key);
    return payload && { key, payload };
  }

  async *#scan(match: string): AsyncGenerator<StoredRow<Buffer>> {
    const { prefix } = this.#redis;
    const pattern = prefix.replace(/[\\*?[\]]/g, "\\$&") + match;
    for (const send of await this.#redis.primaries()) {
      let cursor = "0";
      do {
        const [next, keys] = (await send(["scan", cursor, "match", pattern, "count", "200", "type", "string"])) as [
          Buffer,
          Buffer[],
        ];
        cursor = String(next);
        for (const row of await Promise.all(keys.map((key) => this.#row(key.subarray(Buffer.byteLength(prefix)))))) {
          if (row) yield row;
        }
      } while (cursor !== "0");
    }
  }
}
