import { checkCount, countOf } from "../cache/counters.js";
import { isExpired } from "../cache/expiry.js";
import type { Store, StoreWriteOptions } from "../cache/store.js";
import type { StoredRow, StoreSource } from "../cache/sweepable.js";
import { concatBytes, equalBytes, valueBytes } from "../core/bytes/arrays.js";
import { checkInteger, checkOptionNames } from "../core/options.js";
import { loadString } from "../core/text/decoding.js";

export interface MemoryStoreOptions {
  /** The most that keys, payloads and their bookkeeping may take. Default 32 MiB. */
  readonly maxBytes?: number;
}

/** A link in a ring that runs from the least to the most recently used. Reordering a Map instead slows as it grows. */
class Slot {
  older: Slot = this;
  newer: Slot = this;

  constructor(
    readonly key: string,
    readonly payload: Uint8Array,
    readonly expiresAt: number | null,
  ) {}

  unlink(): void {
    this.older.newer = this.newer;
    this.newer.older = this.older;
  }

  moveBefore(next: Slot): void {
    this.unlink();
    this.older = next.older;
    this.newer = next;
    next.older.newer = this;
    next.older = this;
  }
}

/** Roughly what a Map entry, a slot and a typed array cost, so that many tiny entries are bounded too. */
const OVERHEAD = 240;
const sizeOf = (key: string, payload: Uint8Array): number => key.length * 2 + payload.length + OVERHEAD;

/**
 * A bounded store in this process. When it is full, the least recently used entries go.
 *
 * @example
 * ```ts
 * import { Cache } from "packrail/cache";
 * import { MemoryStore } from "packrail/stores";
 *
 * const cache = new Cache(new MemoryStore({ maxBytes: 10_000_000 }));
 * await cache.fetch("greeting", () => "hello"); // => "hello"
 * ```
 */
export class MemoryStore implements Store {
  readonly #maxBytes: number;
  /** Where the ring ends and begins. */
  readonly #ends = new Slot("", new Uint8Array(), null);
  readonly #slots = new Map<string, Slot>();
  #bytes = 0;

  constructor(options: MemoryStoreOptions = {}) {
    checkOptionNames(options, ["maxBytes"]);
    this.#maxBytes = checkInteger("maxBytes", options.maxBytes ?? 2 ** 25, 1);
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    const slot = this.#live(key);
    if (!slot) return undefined;
    slot.moveBefore(this.#ends);
    return concatBytes(slot.payload);
  }

  /** A payload larger than the whole store is not kept. */
  async set(key: string, bytes: Uint8Array, { expiresAt = null }: StoreWriteOptions = {}): Promise<void> {
    this.#put(key, bytes, expiresAt);
  }

  canHold(key: string, bytes: Uint8Array): boolean {
    return sizeOf(key, bytes) <= this.#maxBytes;
  }

  async setIfAbsent(key: string, bytes: Uint8Array, { expiresAt = null }: StoreWriteOptions = {}): Promise<boolean> {
    return !this.#live(key) && this.#put(key, bytes, expiresAt);
  }

  async swap(
    key: string,
    expected: Uint8Array | undefined,
    bytes: Uint8Array | undefined,
    { expiresAt = null }: StoreWriteOptions = {},
  ): Promise<boolean> {
    const stored = this.#live(key)?.payload;
    if (!(stored && expected ? equalBytes(stored, expected) : stored === expected)) return false;
    if (bytes) this.#put(key, bytes, expiresAt);
    else this.#remove(key);
    return true;
  }

  async addToCounter(key: string, amount: number, { expiresAt = null }: StoreWriteOptions = {}): Promise<number> {
    const slot = this.#live(key);
    const count = checkCount((slot ? countOf(loadString(slot.payload)) : 0) + amount);
    this.#put(key, valueBytes(String(count)), slot?.expiresAt ?? expiresAt);
    return count;
  }

  async *deleteMatching(prefix: string, matches: (key: string) => boolean): AsyncGenerator<number> {
    yield this.#keysUnder(prefix).filter((key) => matches(key) && this.#live(key) && this.#remove(key)).length;
  }

  async *deleteExpired(prefix: string): AsyncGenerator<number> {
    yield this.#keysUnder(prefix).filter((key) => !this.#live(key)).length;
  }

  async delete(key: string): Promise<boolean> {
    return this.#live(key) !== undefined && this.#remove(key);
  }

  /** Every entry, for `migrate`. */
  source(): StoreSource<string> {
    return this.sourceUnder("");
  }

  sourceUnder(prefix: string): StoreSource<string> {
    const rowOf = (key: string): StoredRow<string> | undefined => {
      const slot = this.#live(key);
      return slot && { key, payload: concatBytes(slot.payload) };
    };
    const keys = (): string[] => this.#keysUnder(prefix);
    return {
      rows: {
        async *[Symbol.asyncIterator]() {
          for (const key of keys()) {
            const row = rowOf(key);
            if (row) yield row;
          }
        },
      },
      write: async (row, payload) => {
        const slot = this.#live(row.key);
        if (!slot || !equalBytes(slot.payload, row.payload)) return false;
        const bytes = valueBytes(payload);
        // A sweep must not push any entry out.
        if (this.#bytes + bytes.length - slot.payload.length > this.#maxBytes) return false;
        return this.#put(row.key, bytes, slot.expiresAt);
      },
      reread: async (row) => rowOf(row.key),
    };
  }

  #keysUnder(prefix: string): string[] {
    return [...this.#slots.keys()].filter((key) => key.startsWith(prefix));
  }

  #put(key: string, bytes: Uint8Array, expiresAt: number | null): boolean {
    this.#remove(key);
    if (!this.canHold(key, bytes)) return false;
    // Memory of their own: a pooled Buffer, or a slice of a string, would keep the whole alive, uncounted.
    const slot = new Slot(JSON.parse(JSON.stringify(key)), new Uint8Array(bytes), expiresAt);
    slot.moveBefore(this.#ends);
    this.#slots.set(slot.key, slot);
    this.#bytes += sizeOf(key, bytes);
    while (this.#bytes > this.#maxBytes) this.#remove(this.#ends.newer.key);
    return true;
  }

  #live(key: string): Slot | undefined {
    const slot = this.#slots.get(key);
    if (!slot || !isExpired(slot.expiresAt)) return slot;
    this.#remove(key);
    return undefined;
  }

  #remove(key: string): boolean {
    const slot = this.#slots.get(key);
    slot?.unlink();
    if (slot) this.#bytes -= sizeOf(key, slot.payload);
    return this.#slots.delete(key);
  }
}
