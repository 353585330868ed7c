import { checkInteger } from "../../core/options.js";
import type { EntriesTable, NewRow } from "./table.js";

export interface TrimOptions {
  /** Seconds that a row may stay after it was first written. Default two weeks. */
  readonly maxAge?: number | null;
  /** Default none. */
  readonly maxEntries?: number | null;
  /** Bytes, as Rails counts them: keys, values and an allowance for each row. Default 256 MiB. */
  readonly maxSize?: number | null;
}

export const TRIM_OPTION_NAMES = ["maxAge", "maxEntries", "maxSize"] as const;

const ROWS_A_STEP = 200;
/** Counting the table reads a whole index, so it is counted again only once this share of a limit has been written. */
const SLACK = 0.05;
const WRITES_BETWEEN_AGE_CHECKS = 50;

const limitOf = (name: string, value: number | null): number =>
  value === null ? Infinity : checkInteger(name, value, 1);

/** @internal Deletes the oldest rows a little at a time, as part of writes, so that it needs no timer. */
export class Trimmer {
  readonly #table: EntriesTable;
  readonly #maxAge: number;
  readonly #max: { readonly entries: number; readonly size: number };
  /** How far the table was over its limits when it was counted, less what has been deleted since. */
  #excess = { entries: 0, size: 0 };
  #sinceCount = { entries: Infinity, size: Infinity };
  #untilAgeCheck = 0;
  #busy = false;

  constructor(table: EntriesTable, { maxAge = 14 * 86_400, maxEntries = null, maxSize = 2 ** 28 }: TrimOptions) {
    this.#table = table;
    this.#maxAge = limitOf("maxAge", maxAge);
    this.#max = { entries: limitOf("maxEntries", maxEntries), size: limitOf("maxSize", maxSize) };
  }

  /** Frees at least what was written if the table is full, and leaves the rest of a large excess to later writes. */
  async after(written: readonly NewRow[]): Promise<void> {
    this.#sinceCount.entries += written.length;
    for (const { size } of written) this.#sinceCount.size += size;
    this.#untilAgeCheck -= written.length;
    if (this.#busy) return;
    this.#busy = true;
    try {
      await this.#countIfDue();
      for (let steps = written.length / ROWS_A_STEP + 4; steps > 0 && this.#isDue(); steps--) await this.#step();
    } finally {
      this.#busy = false;
    }
  }

  /** Trims all the way, and yields how many rows each step deleted. */
  async *toLimits(): AsyncGenerator<number> {
    this.#sinceCount = { entries: Infinity, size: Infinity };
    this.#untilAgeCheck = 0;
    await this.#countIfDue();
    while (this.#isDue()) yield this.#step();
  }

  #isOver(): boolean {
    return this.#excess.entries > 0 || this.#excess.size > 0;
  }

  #isDue(): boolean {
    return this.#isOver() || (this.#untilAgeCheck <= 0 && this.#maxAge < Infinity);
  }

  async #countIfDue(): Promise<void> {
    const max = this.#max;
    if (!(this.#sinceCount.entries > max.entries * SLACK || this.#sinceCount.size > max.size * SLACK)) return;
    this.#sinceCount = { entries: 0, size: 0 };
    const { entries, size } = await this.#table.totals();
    this.#excess = { entries: entries - max.entries, size: size - max.size };
  }

  async #step(): Promise<number> {
    const oldest = await this.#table.list(0n, ROWS_A_STEP, Math.max(0, Date.now() - this.#maxAge * 1000));
    const unwanted: Buffer[] = [];
    for (const { key, size, isOld } of oldest) {
      if (!isOld && !this.#isOver()) continue;
      unwanted.push(key);
      this.#excess.entries--;
      this.#excess.size -= size;
    }
    const deleted = await this.#table.delete(unwanted);
    if (deleted < ROWS_A_STEP) {
      // Either enough has gone, or another process is trimming the same rows.
      this.#excess = { entries: 0, size: 0 };
      this.#untilAgeCheck = WRITES_BETWEEN_AGE_CHECKS;
    }
    return deleted;
  }
}
