import { checkInteger } from "../../core/options.js";
import type { EntriesTable, ListedRow, NewRow } from "./table.js";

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

/** The steps that a pass may take beyond those that free as much as was written. */
const EXTRA_STEPS = 4;

interface Amount {
  readonly entries: number;
  readonly size: number;
}

const NOTHING: Amount = { entries: 0, size: 0 };
const UNKNOWN: Amount = { entries: Infinity, size: Infinity };

const isAny = ({ entries, size }: Amount): boolean => entries > 0 || size > 0;
const plus = (amount: Amount, { entries, size }: Amount, times = 1): Amount => ({
  entries: Math.round(amount.entries + entries * times),
  size: Math.round(amount.size + size * times),
});
const minus = (amount: Amount, other: Amount, times = 1): Amount => plus(amount, other, -times);
const amountOf = (rows: readonly { readonly size: number }[]): Amount => ({
  entries: rows.length,
  size: rows.reduce((sum, { size }) => sum + size, 0),
});

const limitOf = (name: string, value: number | null): number =>
  value === null ? Infinity : checkInteger(name, value, 1);

/** @internal Deletes the oldest rows a little at a time, as part of writes, so that it needs no timer. */
export class Trimmer {
  readonly #table: EntriesTable;
  readonly #maxAge: number;
  readonly #max: Amount;
  /** How far the table was over its limits when it was counted, less what has been deleted since. */
  #excess = NOTHING;
  /** The oldest row's id, unless another process has been trimming too. */
  #firstId = 0n;
  #sinceCount = UNKNOWN;
  #untilAgeCheck = 0;
  /** What was written since the last pass began, and the pass that will make room for it. */
  #owed = NOTHING;
  #nextPass: Promise<void> | undefined;
  #lastPass: Promise<unknown> = Promise.resolve();

  constructor(table: EntriesTable, { maxAge = 14 * 86_400, maxEntries = null, maxSize = 2 ** 28 }: TrimOptions) {
    this.#table = table;
    this.#maxAge = limitOf("maxAge", maxAge);
    this.#max = { entries: limitOf("maxEntries", maxEntries), size: limitOf("maxSize", maxSize) };
  }

  /**
   * Frees at least what was written if the table is full, and leaves the rest of a large excess to later writes. Every
   * writer waits for a pass, or several together would outrun the trimming.
   */
  after(written: readonly NewRow[]): Promise<void> {
    this.#owed = plus(this.#owed, amountOf(written));
    this.#nextPass ??= this.#inTurn(() => this.#pass());
    return this.#nextPass;
  }

  /** Trims all the way, and yields how many rows each step deleted. */
  async *toLimits(): AsyncGenerator<number> {
    this.#untilAgeCheck = 0;
    await this.#inTurn(() => this.#count());
    while (this.#isDue()) yield this.#inTurn(async () => (await this.#step()).deleted);
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const turn = this.#lastPass.then(work, work);
    this.#lastPass = turn;
    return turn;
  }

  async #pass(): Promise<void> {
    let owed = this.#owed;
    this.#owed = NOTHING;
    this.#nextPass = undefined;
    this.#sinceCount = plus(this.#sinceCount, owed);
    this.#untilAgeCheck -= owed.entries;
    if (isAny(minus(this.#sinceCount, this.#max, SLACK))) await this.#count();
    for (let extra = EXTRA_STEPS; extra > 0 && this.#isDue(); ) {
      if (!isAny(owed)) extra--;
      owed = minus(owed, (await this.#step()).freed);
    }
  }

  #isDue(): boolean {
    return isAny(this.#excess) || (this.#untilAgeCheck <= 0 && this.#maxAge < Infinity);
  }

  async #count(): Promise<void> {
    this.#sinceCount = NOTHING;
    const { firstId, ...totals } = await this.#table.totals();
    this.#excess = minus(totals, this.#max);
    this.#firstId = firstId;
  }

  /** `freed` includes the rows that another process got to first. */
  async #step(): Promise<{ deleted: number; freed: Amount }> {
    // The one row more tells where the next step should start.
    const oldest = await this.#table.list(0n, ROWS_A_STEP + 1, Math.max(0, Date.now() - this.#maxAge * 1000));
    this.#allowForOthers(oldest);
    const unwanted = new Set<ListedRow>();
    for (const row of oldest.slice(0, ROWS_A_STEP)) {
      if (!row.isOld && !isAny(this.#excess)) continue;
      unwanted.add(row);
      this.#excess = minus(this.#excess, amountOf([row]));
    }
    this.#firstId = oldest.find((row) => !unwanted.has(row))?.id ?? 0n;
    const deleted = await this.#table.deleteListed([...unwanted]);
    if (unwanted.size < ROWS_A_STEP) {
      this.#excess = NOTHING;
      this.#untilAgeCheck = WRITES_BETWEEN_AGE_CHECKS;
    }
    return { deleted, freed: amountOf([...unwanted]) };
  }

  /** Takes off the excess what others have deleted, supposing that those rows were like the ones that are now oldest. */
  #allowForOthers(oldest: readonly ListedRow[]): void {
    if (oldest.length === 0 || oldest[0].id <= this.#firstId) return;
    const span = oldest[oldest.length - 1].id - oldest[0].id + 1n;
    this.#excess = minus(this.#excess, amountOf(oldest), Number(oldest[0].id - this.#firstId) / Number(span));
  }
}
