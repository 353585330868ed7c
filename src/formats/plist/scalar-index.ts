import { IntegerList } from "../shared/integer-list.js";
import type { ObjectList } from "./object-list.js";

/** Ends a chain. Entries count from 1. */
const NONE = 0;

/** Finds an equal scalar by its bytes. With a Map of the values instead, a large dump takes half as much memory again. */
export class ScalarIndex {
  private readonly objects: ObjectList;
  /** Objects from this index on are not remembered. */
  private readonly limit: number;
  /** For each entry, its object's index. */
  private readonly indexes = new IntegerList();
  /** For each entry, the next one in its chain. */
  private readonly links = new IntegerList();
  private heads = new Uint32Array(1 << 12);
  /** So that no value can be made of scalars that collide. It has no effect on the payload. */
  private readonly seed = (Math.random() * 2 ** 32) | 0;

  constructor(objects: ObjectList, limit: number) {
    this.objects = objects;
    this.limit = limit;
  }

  /** Makes an object of the bytes written since `start`, or takes them back if one has them already. Returns its index. */
  intern(start: number): number {
    const { objects, indexes, links, heads } = this;
    const slot = this.slotOf(start, objects.size);
    for (let entry = heads[slot]; entry !== NONE; entry = links.get(entry - 1)) {
      const index = indexes.get(entry - 1);
      if (this.repeats(objects.startOf(index), start)) {
        objects.position -= objects.size - start;
        return index;
      }
    }
    const index = objects.add(start);
    if (index < this.limit) {
      indexes.push(index);
      links.push(heads[slot]);
      heads[slot] = indexes.length;
      if (indexes.length > heads.length * 2) this.grow();
    }
    return index;
  }

  /** A scalar's first bytes give its length, so a difference shows before the earlier one's end. */
  private repeats(earlier: number, start: number): boolean {
    const { objects } = this;
    const length = objects.size - start;
    let same = 0;
    while (same < length && objects.byteAt(earlier + same) === objects.byteAt(start + same)) same++;
    return same === length;
  }

  private grow(): void {
    const { objects, indexes, links } = this;
    this.heads = new Uint32Array(this.heads.length * 2);
    for (let i = 0; i < indexes.length; i++) {
      const index = indexes.get(i);
      const slot = this.slotOf(objects.startOf(index), objects.endOf(index));
      links.set(i, this.heads[slot]);
      this.heads[slot] = i + 1;
    }
  }

  private slotOf(start: number, end: number): number {
    let hash = this.seed;
    for (let at = start; at < end; at++) {
      hash = Math.imul(hash ^ this.objects.byteAt(at), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash & (this.heads.length - 1);
  }
}
