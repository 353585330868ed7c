// This folder keeps a cache's bytes in Redis, through the user's node-redis or ioredis client.

import { createHash } from "node:crypto";
import type { Store, StoreItem, StoreWriteOptions } from "../../cache/store.js";
import type { StoredRow, StoreSource } from "../../cache/sweepable.js";
import { PackrailError } from "../../core/errors.js";
import { checkOptionNames } from "../../core/options.js";
import { batchesOf, toBuffer } from "../arguments.js";
import { KEY_OPTION_NAMES, type KeyOptions, type KeyShortener, keyShortener } from "../long-keys.js";
import { connect, type RedisClient } from "./client.js";
import type { Argument, Command, Connection } from "./connection.js";

// A script runs alone, so no other client's write, and no crash, can come between its steps.
const RUN_IF_UNCHANGED = `if redis.pcall("get", KEYS[1]) ~= ARGV[1] then return 0 end
redis.call(ARGV[2], KEYS[1], unpack(ARGV, 3)) return 1`;
const ADD_WITH_EXPIRY = `local sum = redis.call("incrby", KEYS[1], ARGV[1])
if redis.call("pttl", KEYS[1]) == -1 then redis.call("pexpire", KEYS[1], ARGV[2]) end return sum`;

const KEYS_A_COMMAND = 1000;

const lifetime = (expiresAt: number): string =>
  String(Math.min(Math.max(1, Math.ceil(expiresAt * 1000 - Date.now())), Number.MAX_SAFE_INTEGER));

const expiryArguments = (expiresAt: number | null): string[] => (expiresAt === null ? [] : ["px", lifetime(expiresAt)]);

/** Whether a conditional write was done. If it says no when it is sent again, it may have met its own first result. */
const tookEffect = (reply: unknown): boolean => reply !== null && Number(reply) !== 0;

/** Byte by byte, since a client's prefix need not be text. */
const literalGlob = (text: Buffer): Buffer =>
  Buffer.from(text.toString("latin1").replace(/[\\*?[\]]/g, "\\$&"), "latin1");

/**
 * Keeps entries in Redis, Valkey or a cluster of either, through the user's own client.
 *
 * @example
 * ```ts
 * import { Redis } from "ioredis";
 * import { Cache } from "packrail/cache";
 * import { RedisStore } from "packrail/stores";
 *
 * const redis = new Redis(process.env.REDIS_URL ?? "redis://localhost");
 * const cache = new Cache(new RedisStore(redis), { namespace: "my-app" });
 * await cache.fetch("greeting", () => "hello"); // => "hello"
 * await redis.quit();
 * ```
 */
export class RedisStore implements Store {
  readonly #redis: Connection;
  readonly #keys: KeyShortener;

  constructor(client: RedisClient, options: KeyOptions = {}) {
    checkOptionNames(options, KEY_OPTION_NAMES);
    this.#redis = connect(client);
    this.#keys = keyShortener(options, 1024, (key) => `:sha2:${createHash("sha256").update(key).digest("hex")}`);
  }

  serverOf(key: string): string | undefined {
    return this.#redis.isCluster ? this.#redis.serverOf(this.#name(key)) : undefined;
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    return ((await this.#redis.get(this.#name(key))) as Buffer | null) ?? undefined;
  }

  async getEach(keys: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    return this.#getEach(keys.map((key) => this.#name(key)));
  }

  async set(key: string, bytes: Uint8Array, { expiresAt }: StoreWriteOptions = {}): Promise<void> {
    await this.#redis.send(this.#setCommand({ key, bytes, expiresAt }));
  }

  async setEach(items: readonly StoreItem[]): Promise<void> {
    await this.#redis.sendAll(items.map((item) => this.#setCommand(item)));
  }

  async setIfAbsent(key: string, bytes: Uint8Array, { expiresAt }: StoreWriteOptions = {}): Promise<boolean> {
    return tookEffect(await this.#sendOnce(key, this.#setCommand({ key, bytes, expiresAt }, "nx"), tookEffect));
  }

  async swap(
    key: string,
    expected: Uint8Array | undefined,
    bytes: Uint8Array | undefined,
    { expiresAt = null }: StoreWriteOptions = {},
  ): Promise<boolean> {
    if (!expected) return bytes ? this.setIfAbsent(key, bytes, { expiresAt }) : (await this.get(key)) === undefined;
    const change = bytes ? ["set", toBuffer(bytes), ...expiryArguments(expiresAt)] : ["del"];
    const after = [toBuffer(expected), ...change];
    const command = { name: "eval", before: [RUN_IF_UNCHANGED, "1"], keys: [this.#name(key)], after };
    return tookEffect(await this.#sendOnce(key, command, tookEffect));
  }

  async addToCounter(key: string, amount: number, { expiresAt = null }: StoreWriteOptions = {}): Promise<number> {
    const keys = [this.#name(key)];
    const command: Command =
      expiresAt === null
        ? { name: "incrby", keys, after: [String(amount)] }
        : { name: "eval", before: [ADD_WITH_EXPIRY, "1"], keys, after: [String(amount), lifetime(expiresAt)] };
    return Number(await this.#sendOnce(key, command));
  }

  async delete(key: string): Promise<boolean> {
    return Number(await this.#redis.send({ name: "del", keys: [this.#name(key)] })) > 0;
  }

  async deleteEach(keys: readonly string[]): Promise<number> {
    return this.#deleteEach(keys.map((key) => this.#name(key)));
  }

  async *deleteMatching(prefix: string, matches: (key: string) => boolean): AsyncGenerator<number> {
    for await (const keys of this.#scan(this.#globUnder(prefix)))
      yield this.#deleteEach(keys.filter((key) => matches(String(key))));
  }

  /** The string keys that match a glob pattern, on every primary, for `migrate`. It needs Redis 6 or later. */
  source({ match = "*" }: { readonly match?: string } = {}): StoreSource<Uint8Array> {
    return this.#source(Buffer.from(match));
  }

  sourceUnder(prefix: string): StoreSource<Uint8Array> {
    return this.#source(this.#globUnder(prefix));
  }

  /** Clients send text faster than bytes. */
  #name(key: string): Argument {
    return this.#keys.isShort(key) ? key : this.#keys.shorten(key);
  }

  #setCommand({ key, bytes, expiresAt = null }: StoreItem, ...flags: string[]): Command {
    return { name: "set", keys: [this.#name(key)], after: [toBuffer(bytes), ...expiryArguments(expiresAt), ...flags] };
  }

  /** For a command whose second run differs from its first. A reply that may be to a second run is a fault. */
  async #sendOnce(key: string, command: Command, isSure?: (reply: unknown) => boolean): Promise<unknown> {
    const { drops, send } = this.#redis;
    const [count, server] = [drops.count, this.serverOf(key)];
    const reply = await send(command);
    const dropped = drops.happenedSince(count, server) || drops.happenedSince(count, this.serverOf(key));
    if (!dropped || isSure?.(reply)) return reply;
    throw new PackrailError("The connection to Redis was lost, and the client may have sent this command twice", {
      code: "STORE_UNCERTAIN",
    });
  }

  /** A cluster refuses a command whose keys are in different slots. */
  #sendForAll(name: string, keys: readonly Argument[]): Promise<unknown[]> {
    const batches = batchesOf(keys, this.#redis.isCluster ? 1 : KEYS_A_COMMAND);
    return this.#redis.sendAll(batches.map((batch) => ({ name, keys: batch })));
  }

  async #getEach(keys: readonly Argument[]): Promise<(Buffer | undefined)[]> {
    const replies = (await this.#sendForAll("mget", keys)) as (Buffer | null)[][];
    return (replies.length === 1 ? replies[0] : replies.flat()).map((payload) => payload ?? undefined);
  }

  async #deleteEach(keys: readonly Argument[]): Promise<number> {
    return (await this.#sendForAll("del", keys)).reduce((sum: number, count) => sum + Number(count), 0);
  }

  #globUnder(prefix: string): Buffer {
    if (prefix === "" && this.#redis.prefix.length === 0)
      throw new TypeError("That would reach every key on the Redis server; give the cache a namespace");
    this.#keys.checkPrefix(prefix);
    return Buffer.concat([literalGlob(Buffer.from(prefix)), Buffer.from("*")]);
  }

  /** Pages of string keys, without the client's prefix. Lists, hashes and the like are never a cache's. */
  async *#scan(glob: Buffer): AsyncGenerator<Buffer[]> {
    const { prefix, scans } = this.#redis;
    const filters = ["match", Buffer.concat([literalGlob(prefix), glob]), "count", "500", "type", "string"];
    for (const scan of await scans()) {
      let cursor = "0";
      do {
        const [next, keys] = (await scan([cursor, ...filters])) as [Buffer, Buffer[]];
        cursor = String(next);
        yield keys.map((key) => key.subarray(prefix.length));
      } while (cursor !== "0");
    }
  }

  async #rows(keys: readonly Buffer[]): Promise<StoredRow<Buffer>[]> {
    return (await this.#getEach(keys)).flatMap((payload, i) => (payload ? [{ key: keys[i], payload }] : []));
  }

  async *#sweep(glob: Buffer): AsyncGenerator<StoredRow<Buffer>> {
    for await (const keys of this.#scan(glob)) yield* await this.#rows(keys);
  }

  #source(glob: Buffer): StoreSource<Uint8Array> {
    return {
      rows: { [Symbol.asyncIterator]: () => this.#sweep(glob) },
      write: async (row, payload) => {
        const after = [toBuffer(row.payload), "set", toBuffer(payload), "keepttl"];
        const command = { name: "eval", before: [RUN_IF_UNCHANGED, "1"], keys: [toBuffer(row.key)], after };
        return Number(await this.#redis.send(command)) === 1;
      },
      reread: async (row) => (await this.#rows([toBuffer(row.key)]))[0],
    };
  }
}
