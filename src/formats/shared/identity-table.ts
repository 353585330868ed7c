import { PackError } from "../../core/errors.js";
import { MAX_ENTRIES } from "../../core/limits.js";

/** A number for each thing that a dump has written, so that it can point back to it. */
export class IdentityTable<Key> {
  private readonly numbers = new Map<Key, number>();

  get size(): number {
    return this.numbers.size;
  }

  /** The number of a key that is known, or -1. */
  get(key: Key): number {
    return this.numbers.get(key) ?? -1;
  }

  /** Like `get`, but a new key takes `number`. */
  claim(key: Key, number: number): number {
    const known = this.get(key);
    if (known >= 0) return known;
    if (this.size === MAX_ENTRIES) {
      throw new PackError("The value has more objects than a Map can number", { code: "TOO_LARGE" });
    }
    this.numbers.set(key, number);
    return -1;
  }
}
