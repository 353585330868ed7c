import type { IntegerList } from "../shared/integer-list.js";
import type { ObjectList } from "./object-list.js";

/** Ends a chain. Object 0 is the root, which is never a member. */
const NONE = 0;

/**
 * Finds an equal scalar by its bytes. It is a hash table of about six bytes an object, where a Map of the values would
 * outweigh the payload several times.
 */
export class ScalarIndex {
  private readonly objects: ObjectList;
  /** For each object that is in a chain, the next one. */
  private readonly links: IntegerList;
  private heads = new Uint32Array(1 << 12);
  private size = 0;
  /** So that no value can be made of scalars that collide. It has no effect on the payload. */
  private readonly seed = (Math.random() * 2 ** 32) | 0;

  constructor(objects: ObjectList, links: IntegerList) {
    this.objects = objects;
    this.links = links;
  }

  /** The object with the same bytes as those written since `start`, or -1. */
  find(start: number, hash: number): number {
    const { objects } = this;
    const length = objects.size - start;
    for (let index = this.heads[hash & (this.heads.length - 1)]; index !== NONE; index = this.links.get(index)) {
      // A scalar's first bytes give its length, so a difference shows before the other one's end.
      const other = objects.startOf(index);
      let same = 0;
      while (same < length && objects.byteAt(other + same) === objects.byteAt(start + same)) same++;
      if (same === length) return index;
    }
    return -1;
  }

  add(index: number, hash: number): void {
    if (++this.size > this.heads.length * 2) this.grow();
    this.link(index, hash);
  }

  private link(index: number, hash: number): void {
    const slot = hash & (this.heads.length - 1);
    this.links.set(index, this.heads[slot]);
    this.heads[slot] = index;
  }

  private grow(): void {
    const full = this.heads;
    this.heads = new Uint32Array(full.length * 2);
    for (let index of full) {
      while (index !== NONE) {
        const next = this.links.get(index);
        this.link(index, this.hashOf(this.objects.startOf(index), this.objects.endOf(index)));
        index = next;
      }
    }
  }

  hashOf(start: number, end: number): number {
    let hash = this.seed;
    for (let at = start; at < end; at++) {
      hash = Math.imul(hash ^ this.objects.byteAt(at), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash;
  }
}
