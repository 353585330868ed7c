import { MAX_ENTRIES } from "../../../core/limits.js";
import { FEW, tooManyEntries } from "../../shared/identity-table.js";

/** The indexes of keys or symbols. Rows repeat theirs in order, so before hashing it tries what followed last time. */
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
    if (slot === MAX_ENTRIES) throw tooManyEntries();
    this.indexes.push(index);
    this.successors.push(0);
    this.successors[this.last] = slot;
    this.last = slot;
    if (this.slots) this.slots.set(name, slot);
    else if (slot === FEW) this.slots = new Map(this.names.map((known, i) => [known, i]));
  }
}
