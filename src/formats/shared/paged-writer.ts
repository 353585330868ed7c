import { allocate } from "#platform";
import { ByteWriter } from "../../core/bytes/writer.js";
import type { Bytes } from "../../core/coder.js";
import { PackError } from "../../core/errors.js";
import { tooLarge } from "../../core/failures.js";

const PAGE_SIZE = 1 << 17;
/** Output moves once the buffer has no more than this left, so that ordinary values never outgrow it. */
const HEADROOM = 2 * PAGE_SIZE;
/** Smaller output fits in the buffer that is kept between dumps. */
const SPILLED_SIZE = 6 * PAGE_SIZE;

/** Shrinking a resizable buffer frees its memory at once. An engine without them waits for its collector. */
function releasable(size: number): Bytes {
  return new Uint8Array(size < PAGE_SIZE ? new ArrayBuffer(size) : new ArrayBuffer(size, { maxByteLength: size }));
}

function release({ buffer }: Bytes): void {
  if (buffer.resizable) buffer.resize(0);
}

/**
 * A writer whose size cannot be foreseen. A buffer that doubles would leave up to twice the payload behind, so earlier
 * output moves to pages, and each page is freed as it is copied into the payload. Offsets count from the payload's start.
 */
export class PagedWriter extends ByteWriter {
  declare private readonly pages: Bytes[];

  constructor(maxBytes: number) {
    super(maxBytes);
    this.pages = [];
  }

  /** How many bytes the pages hold. `position` counts those after them. */
  private get paged(): number {
    return this.pages.length * PAGE_SIZE;
  }

  get size(): number {
    return this.paged + this.position;
  }

  /** Call it between values, since it may change `position`. */
  spillIfFull(): void {
    if (this.position >= SPILLED_SIZE && this.position + HEADROOM >= this.bytes.length) this.spill();
  }

  /** A payload that is one long scalar and little else stays where it was written. */
  protected override grow(needed: number): void {
    super.grow(needed > SPILLED_SIZE + HEADROOM ? needed + 2 * HEADROOM : needed);
  }

  private spill(): void {
    if (this.size > this.maxBytes) throw tooLarge(PackError);
    const { bytes, position } = this;
    let start = 0;
    for (; start + PAGE_SIZE <= position; start += PAGE_SIZE) {
      const page = releasable(PAGE_SIZE);
      page.set(bytes.subarray(start, start + PAGE_SIZE));
      this.pages.push(page);
    }
    bytes.copyWithin(0, start, position);
    this.position -= start;
  }

  byteAt(offset: number): number {
    const { paged } = this;
    return offset >= paged
      ? this.bytes[offset - paged]
      : this.pages[Math.floor(offset / PAGE_SIZE)][offset % PAGE_SIZE];
  }

  /** Overwrites `size` bytes with a big-endian number. */
  patch(offset: number, size: number, value: number): void {
    const { paged } = this;
    for (let at = offset + size - 1, rest = value; at >= offset; at--, rest >>>= 8) {
      if (at >= paged) this.bytes[at - paged] = rest;
      else this.pages[Math.floor(at / PAGE_SIZE)][at % PAGE_SIZE] = rest;
    }
  }

  /** Starts again, and lends what was written to `write`. */
  rewrite(write: (earlier: Uint8Array) => void): void {
    const earlier = this.moveInto(releasable(this.size));
    write(earlier);
    release(earlier);
  }

  override finish(): Bytes {
    if (this.paged === 0) return super.finish();
    if (this.size > this.maxBytes) throw tooLarge(PackError);
    const payload = this.moveInto(allocate(this.size));
    super.finish();
    return payload;
  }

  private moveInto(target: Bytes): Bytes {
    target.set(this.bytes.subarray(0, this.position), this.paged);
    this.pages.splice(0).forEach((page, i) => {
      target.set(page, i * PAGE_SIZE);
      release(page);
    });
    this.position = 0;
    return target;
  }
}
