import type { Bytes } from "../../core/coder.js";
import { IntegerList } from "../shared/integer-list.js";
import { PagedWriter } from "../shared/paged-writer.js";
import { sizeOf, writeCount, writeSized } from "./binary-encoding.js";
import * as Marker from "./markers.js";

/** The objects of a binary list, as bytes. References widen as the objects outnumber them, which happens twice at most. */
export class ObjectList extends PagedWriter {
  /** Where each object starts. */
  declare private readonly offsets: IntegerList;
  declare private referenceSize: number;

  constructor(maxBytes: number) {
    super(maxBytes);
    this.offsets = new IntegerList();
    this.referenceSize = 1;
    this.text("bplist00");
  }

  get count(): number {
    return this.offsets.length;
  }

  /** Only for a list with a type that version 0.0 lacks. */
  useVersion1(): void {
    this.patch("bplist".length, 1, 0x31);
  }

  /** Makes an object of what has been written since `start`, and returns its index. */
  add(start: number): number {
    const index = this.count;
    this.offsets.push(start);
    if (index === 0xff || index === 0xffff) this.widen(sizeOf(index + 1));
    this.spillIfFull();
    return index;
  }

  /** Adds a container with room for its references: for a dictionary, the keys' and then the values'. */
  addContainer(marker: number, count: number): number {
    const start = this.size;
    writeCount(this, marker, count);
    this.take(count * this.referenceSize * (marker === Marker.DICTIONARY ? 2 : 1));
    return this.add(start);
  }

  /** Sets a container's reference, counted back from its end, where the last is 1. */
  refer(container: number, fromEnd: number, target: number): void {
    this.patch(this.endOf(container) - fromEnd * this.referenceSize, this.referenceSize, target);
  }

  startOf(index: number): number {
    return this.offsets.get(index);
  }

  endOf(index: number): number {
    return index + 1 < this.count ? this.offsets.get(index + 1) : this.size;
  }

  private widen(wider: number): void {
    const { offsets, referenceSize } = this;
    this.referenceSize = wider;
    this.rewrite((earlier) => {
      // Bytes from here on are still to be copied.
      let from = 0;
      for (let index = 0; index < offsets.length; index++) {
        const start = offsets.get(index);
        offsets.set(index, this.size + start - from);
        if (earlier[start] < Marker.ARRAY) continue;
        const isLong = (earlier[start] & Marker.LONG_COUNT) === Marker.LONG_COUNT;
        const references = start + (isLong ? 2 + (1 << (earlier[start + 1] & 0x0f)) : 1);
        const end = index + 1 < offsets.length ? offsets.get(index + 1) : earlier.length;
        this.raw(earlier.subarray(from, references));
        for (from = references; from < end; from += referenceSize) {
          this.spillIfFull();
          writeSized(this, referenceSize === 1 ? earlier[from] : (earlier[from] << 8) | earlier[from + 1], wider);
        }
      }
      this.raw(earlier.subarray(from));
    });
  }

  /** Adds the table of offsets and the trailer. */
  override finish(): Bytes {
    const { count, size: table } = this;
    const offsetSize = sizeOf(table);
    for (let index = 0; index < count; index++) {
      this.spillIfFull();
      writeSized(this, this.offsets.get(index), offsetSize);
    }
    this.uint64((offsetSize << 8) | this.referenceSize);
    this.uint64(count);
    this.uint64(0);
    this.uint64(table);
    return super.finish();
  }
}
