import { concatBytes, equalBytes, valueBytes } from "../core/bytes.js";
import { checkInteger, checkOptionNames } from "../core/format.js";
import { isExpired } from "../rails/cache-entry.js";
import type { Store, StoreWriteOptions } from "../rails/store.js";
import type { StoredRow, StoreSource } from "./sweepable.js";

export interface MemoryStoreOptions {
  /** The most that keys, payloads and their bookkeeping may take. Default 32 MiB. */
  readonly maxBytes?: number;
}

interface Slot {
  readonly payload: Uint8Array;
  readonly expiresAt: number | null;
}

/** Roughly what a Map entry, a slot and a typed array cost, so that many tiny entries are bounded too. */
const OVERHEAD = 240;
const sizeOf = (key: string, { payload }: Slot): number => key.length * 2 + payload.length + OVERHEAD;

/** A bounded store in this process. When it is full, the least recently used entries go. */
export class MemoryStore implements Store {
  readonly #maxBytes: number;
  /** From least to most recently used. */
  readonly #slots = new Map<string, Slot>();
  #bytes = 0;

  constructor(options: MemoryStoreOptions = {}) {
    checkOptionNames(options, ["maxBytes"]);
    this.#maxBytes = checkInteger("maxBytes", options.maxBytes ?? 2 ** 25, 1);
  }

  async get(key: string): Promise<Uint8Array | undefined> {
    const slot = this.#live(key);
    if (!slot) return undefined;
    this.#slots.delete(key);
    this.#slots.set(key, slot);
    return concatBytes(slot.payload);
  }

  /** A payload larger than the whole store is not kept. */
  async set(key: string, bytes: Uint8Array, { expiresAt = null }: StoreWriteOptions = {}): Promise<void> {
    this.#remove(key);
    // Its own memory: a pooled Buffer would keep its whole pool alive, uncounted.
    const slot = { payload: new Uint8Array(bytes), expiresAt };
    if (sizeOf(key, slot) > this.#maxBytes) return;
    this.#slots.set(key, slot);
    this.#bytes += sizeOf(key, slot);
    for (const oldest of this.#slots.keys()) {
      if (this.#bytes <= this.#maxBytes) break;
      this.#remove(oldest);
    }
  }

  async delete(key: string): Promise<boolean> {
    return this.#live(key) !== undefined && this.#remove(key);
  }

  /** Every entry, for `migrate`. */
  source(): StoreSource<string> {
    const rowOf = (key: string): StoredRow<string> | undefined => {
      const slot = this.#live(key);
      return slot && { key, payload: concatBytes(slot.payload) };
    };
    const keys = (): string[] => [...this.#slots.keys()];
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
        await this.set(row.key, valueBytes(payload), slot);
        return true;
      },
      reread: async (row) => rowOf(row.key),
    };
  }

  #live(key: string): Slot | undefined {
    const slot = this.#slots.get(key);
    if (!slot || !isExpired(slot.expiresAt)) return slot;
    this.#remove(key);
    return undefined;
  }

  #remove(key: string): boolean {
    const slot = this.#slots.get(key);
    if (slot) this.#bytes -= sizeOf(key, slot);
    return this.#slots.delete(key);
  }
}
