import { PackError } from "../../../core/errors.js";
import { MAX_ENTRIES } from "../codes.js";

// What a dump has written so far. Hashing is most of a dump's time, so both tables avoid it where they can.

/** Searching this many entries one by one costs less than making a Map. */
const FEW = 16;

function tooMany(): PackError {
  return new PackError("The value has more objects than a Map can number", { code: "TOO_LARGE" });
}

/** The indexes of keys or symbols. Rows repeat theirs in order, so it first tries what followed last time. */
export class NameTable<Name> {
  private readonly names: Name[] = [];
  private readonly indexes: number[] = [];
  private readonly successors: number[] = [];
  private slots: Map<Name, number> | undefined = undefined;
  private last = 0;

  get size(): number {
    return this.names.length;
  }

  /** -1 for a new name. */
  indexOf(name: Name): number {
    const { names, successors, last } = this;
    if (names.length === 0) return -1;
    let slot = successors[last];
    if (names[slot] !== name) {
      slot = this.slots ? (this.slots.get(name) ?? -1) : names.indexOf(name);
      if (slot < 0) return -1;
      successors[last] = slot;
    }
    this.last = slot;
    return this.indexes[slot];
  }

  add(name: Name, index: number): void {
    const slot = this.names.push(name) - 1;
    if (slot === MAX_ENTRIES) throw tooMany();
    this.indexes.push(index);
    this.successors.push(0);
    this.successors[this.last] = slot;
    this.last = slot;
    if (this.slots) this.slots.set(name, slot);
    else if (slot === FEW) this.slots = new Map(this.names.map((known, i) => [known, i]));
  }
}

/** The indexes of objects. Most values share none, and until one repeats a Set tells so in a single step. */
export class ObjectTable {
  /** The first few. After that, `unique` has them all, in the same order. */
  private readonly objects: object[] = [];
  private indexes = new Int32Array(FEW);
  private count = 0;
  private unique: Set<object> | undefined = undefined;
  private byObject: Map<object, number> | undefined = undefined;

  /** The index of an object that is known, or -1. */
  indexOf(object: object): number {
    if (this.unique?.has(object)) this.buildMap(this.unique);
    if (this.byObject) return this.byObject.get(object) ?? -1;
    const slot = this.unique ? -1 : this.objects.indexOf(object);
    return slot < 0 ? -1 : this.indexes[slot];
  }

  /** Like `indexOf`, but a new object takes `index`. */
  claim(object: object, index: number): number {
    const { count, unique } = this;
    if (count === MAX_ENTRIES) throw tooMany();
    if (!unique || unique.add(object).size === count) {
      const known = this.indexOf(object);
      if (known >= 0) return known;
    }
    this.count++;
    if (this.byObject) {
      this.byObject.set(object, index);
      return -1;
    }
    if (count === this.indexes.length) {
      const full = this.indexes;
      this.indexes = new Int32Array(count * 8);
      this.indexes.set(full);
    }
    this.indexes[count] = index;
    if (!unique && this.objects.push(object) === FEW) this.unique = new Set(this.objects);
    return -1;
  }

  private buildMap(unique: Set<object>): void {
    this.byObject = new Map();
    for (const object of unique) this.byObject.set(object, this.indexes[this.byObject.size]);
    this.unique = undefined;
  }
}
