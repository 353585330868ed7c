import { PackError } from "../../core/errors.js";
import { MAX_ENTRIES } from "../../core/limits.js";
import { IntegerList } from "./integer-list.js";

/** Searching this many keys one by one costs less than making a Set or a Map. */
export const FEW = 16;
/** A power of two, as a Set's capacity is. */
const FIRST_SHARD_SIZE = 8192;
const SHARDS = 3;

/** Most values share nothing, and until a key repeats a Set tells so in one step, in less memory than a Map. */
class Shard<Key> {
  size = 0;
  /** The first few. After that, `unique` has them all, in the same order. */
  private readonly keys: Key[] = [];
  private readonly numbers = new IntegerList();
  private unique: Set<Key> | undefined = undefined;
  private byKey: Map<Key, number> | undefined = undefined;

  get(key: Key): number {
    if (this.unique?.has(key)) this.buildMap(this.unique);
    if (this.byKey) return this.byKey.get(key) ?? -1;
    const slot = this.unique ? -1 : this.keys.indexOf(key);
    return slot < 0 ? -1 : this.numbers.get(slot);
  }

  claim(key: Key, number: number): number {
    const { unique } = this;
    if (!unique || unique.add(key).size === this.size) {
      const known = this.get(key);
      if (known >= 0) return known;
    }
    this.size++;
    if (this.byKey) {
      this.byKey.set(key, number);
    } else {
      this.numbers.push(number);
      if (!unique && this.keys.push(key) === FEW) this.unique = new Set(this.keys);
    }
    return -1;
  }

  private buildMap(unique: Set<Key>): void {
    this.byKey = new Map();
    for (const key of unique) this.byKey.set(key, this.numbers.get(this.byKey.size));
    this.unique = undefined;
  }
}

/**
 * A number for each thing that a dump has written, so that it can point back to it. One Set that has just doubled takes
 * over 80 bytes a key, with the tables that it outgrew. Three that take turns to double stay under 60.
 */
export class IdentityTable<Key> {
  private size = 0;
  private open = new Shard<Key>();
  private room = FIRST_SHARD_SIZE;
  private readonly full: Shard<Key>[] = [];

  /** The number of a key that is known, or -1. */
  get(key: Key): number {
    const known = this.inFullShards(key);
    return known >= 0 ? known : this.open.get(key);
  }

  /** Like `get`, but a new key takes `number`. */
  claim(key: Key, number: number): number {
    let known = this.inFullShards(key);
    if (known < 0) known = this.open.claim(key, number);
    if (known >= 0) return known;
    if (++this.size > MAX_ENTRIES) throw tooManyEntries();
    if (this.open.size === this.room) {
      this.open = this.full.push(this.open) < SHARDS ? new Shard() : (this.full.shift() as Shard<Key>);
      this.room = Math.max(FIRST_SHARD_SIZE, this.open.size * 2);
    }
    return -1;
  }

  private inFullShards(key: Key): number {
    const { full } = this;
    let known = -1;
    for (let i = 0; i < full.length && known < 0; i++) known = full[i].get(key);
    return known;
  }
}

export function tooManyEntries(): PackError {
  return new PackError("The value has more objects than a Map can number", { code: "TOO_LARGE" });
}
