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
  private readonly objects: object[] = [];
  private readonly indexes: number[] = [];
  private unique: Set<object> | undefined = undefined;
  private byObject: Map<object, number> | undefined = undefined;

  /** The index of an object that is known, or -1. */
  indexOf(object: object): number {
    if (this.unique?.has(object)) this.buildMap();
    if (this.byObject) return this.byObject.get(object) ?? -1;
    const slot = this.unique ? -1 : this.objects.indexOf(object);
    return slot < 0 ? -1 : this.indexes[slot];
  }

  /** Like `indexOf`, but a new object takes `index`. */
  claim(object: object, index: number): number {
    const { objects, unique } = this;
    if (index >= MAX_ENTRIES && (this.byObject?.size ?? objects.length) === MAX_ENTRIES) throw tooMany();
    if (!unique || unique.add(object).size === objects.length) {
      const known = this.indexOf(object);
      if (known >= 0) return known;
    }
    if (this.byObject) {
      this.byObject.set(object, index);
    } else {
      this.indexes.push(index);
      if (objects.push(object) === FEW) this.unique = new Set(objects);
    }
    return -1;
  }

  private buildMap(): void {
    const { objects, indexes } = this;
    this.byObject = new Map();
    for (let i = 0; i < objects.length; i++) this.byObject.set(objects[i], indexes[i]);
    this.unique = undefined;
  }
}
