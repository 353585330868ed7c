import { ByteWriter } from "../../core/bytes/writer.js";
import { PackError } from "../../core/errors.js";
import { tooLarge } from "../../core/failures.js";
import type { Limits } from "../../core/limits.js";
import { isA } from "../../core/realm.js";
import { type Fields, isHash } from "../../values/hash.js";
import { Range } from "../../values/range.js";
import { shapeOf } from "../../values/struct/shape.js";
import { symbolProperties } from "../../values/symbol.js";

/** Small subtrees are counted again rather than remembered, which keeps the walk cheap on ordinary data. */
const REMEMBERED_SIZE = 256;
/** Past this depth every container is remembered on entry, which ends cycles. */
const REMEMBERED_DEPTH = 24;

function textLength(value: unknown): number {
  if (typeof value === "bigint") return value.toString(16).length >> 1;
  return typeof value === "string" ? value.length : typeof value === "symbol" ? (value.description?.length ?? 0) : 0;
}

/**
 * Whether an object's properties are what gets written. Another class's may be anything. Inert values and Rails'
 * packed objects, whose class this layer cannot import, are known by their `className`.
 */
function isTransparent(value: object): value is Fields {
  return isHash(value) || Object.hasOwn(value, "className") || value instanceof Range || !!shapeOf(value.constructor);
}

/**
 * Refuses a value whose shared references would blow up in a format that has none, in time that depends on the value's
 * own size. Returns a low guess at a binary payload's size. `moreOf` gives whatever else the format writes of an object.
 */
export function checkExpansion(
  root: unknown,
  { maxBytes, maxDepth }: Limits,
  moreOf?: (value: object) => unknown[],
): number {
  const sizes = new Map<object, readonly [bytes: number, nodes: number]>();
  let bytes = 0;
  let nodes = 0;
  let visited = 0;
  // What numbers take beyond a byte. It is a guess, so it counts towards no limit.
  let wide = 0;
  const walk = (value: unknown, depth: number): void => {
    visited++;
    nodes++;
    bytes += 1 + textLength(value);
    if (typeof value === "number") wide += value % 1 ? 6 : value > 255 ? 2 : 0;
    // One level of a payload is up to three here: a wrapper, its Map and an entry.
    if (typeof value !== "object" || value === null || depth > maxDepth * 3) return;
    const known = ArrayBuffer.isView(value) ? [value.byteLength, 0] : sizes.get(value);
    if (known) {
      bytes += known[0];
      nodes += known[1];
      return;
    }
    const bytesBefore = bytes;
    const nodesBefore = nodes;
    if (depth > REMEMBERED_DEPTH) sizes.set(value, [0, 0]);
    if (Array.isArray(value) || (!isHash(value) && (isA(value, Set) || isA(value, Map)))) {
      for (const member of value) walk(member, depth + 1);
    } else if (isTransparent(value)) {
      for (const key in value) {
        bytes += key.length;
        walk(value[key], depth + 1);
      }
      for (const key of symbolProperties(value)) walk((value as Record<symbol, unknown>)[key], depth + 1);
    }
    if (moreOf) for (const part of moreOf(value)) walk(part, depth + 1);
    if (depth > REMEMBERED_DEPTH || nodes - nodesBefore > REMEMBERED_SIZE) {
      sizes.set(value, [bytes - bytesBefore, nodes - nodesBefore]);
    }
    // The second test stops a tiny value that would take seconds and most of the heap to reach `maxBytes`.
    if (bytes > maxBytes || (nodes > maxBytes / 64 && nodes > visited * 100)) throw tooLarge(PackError);
  };
  walk(root, 0);
  return bytes + wide;
}

/** Output past this size is worth one look at the whole value. */
const SUSPICIOUS_SIZE = 1 << 21;

/** The writer for a format that has no references. */
export class TreeWriter extends ByteWriter {
  declare private root: unknown;
  declare readonly limits: Limits;

  constructor(root: unknown, limits: Limits) {
    super(limits.maxBytes);
    this.root = root;
    this.limits = limits;
  }

  /** Checks the value the first time that `size` is suspicious. Returns a guess at the payload's size then, or else 0. */
  checkExpansionAt(size: number): number {
    const { root } = this;
    if (size <= SUSPICIOUS_SIZE || root === undefined) return 0;
    this.root = undefined;
    return checkExpansion(root, this.limits);
  }

  protected override grow(needed: number): void {
    // Going straight to about the final size spares the buffers that doubling would leave behind.
    const expected = Math.ceil(this.checkExpansionAt(needed) * 1.5);
    super.grow(Math.max(needed, Math.min(expected, this.maxBytes)));
  }
}
