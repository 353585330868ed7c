import { UnpackError } from "../../../core/errors.js";
import { setOwn } from "../../../values/hash.js";
import { traitsOf, withTraits } from "../../../values/ruby-traits.js";
import type { Reader } from "./reader.js";

/** Holds the index of a value that is still being read. */
export class Open {
  /** Makes the empty value, where its class is known beforehand. */
  readonly allocate: (() => object | undefined) | undefined;

  constructor(allocate?: () => object | undefined) {
    this.allocate = allocate;
  }
}

export const OPEN: Open = /* @__PURE__ */ new Open();

/**
 * Serves links to values that are still open. Whether a hash is an object or a `Map` depends on its last key, so the
 * first such link has the whole dump rehearsed, once. A link gets an empty shell of the right kind, filled later.
 */
export class Cycles {
  /** How many shells are still empty. */
  unfilled = 0;
  /** What has to wait until no shell is empty. */
  readonly postponed: (() => void)[] = [];
  private rehearsed: readonly unknown[] | undefined;
  private readonly reader: Reader;
  private readonly createRehearsal: () => Reader;

  constructor(reader: Reader, createRehearsal: () => Reader) {
    this.reader = reader;
    this.createRehearsal = createRehearsal;
  }

  shellFor(index: number, marker: Open): object {
    if (this.reader.rehearsing) return marker;
    const shell = marker.allocate ? marker.allocate() : emptyLike(this.outcome(index));
    if (!shell) throw impossible();
    this.reader.objects[index] = shell;
    this.unfilled++;
    return shell;
  }

  private outcome(index: number): unknown {
    if (!this.rehearsed) {
      const rehearsal = this.createRehearsal();
      rehearsal.readDump();
      this.rehearsed = rehearsal.objects;
    }
    return this.rehearsed[index];
  }

  fill(index: number, value: unknown): object {
    const shell = this.reader.objects[index] as object;
    const source = value as object;
    if (Object.getPrototypeOf(source) !== Object.getPrototypeOf(shell)) throw impossible();
    this.unfilled--;
    if (shell instanceof Map)
      for (const [key, item] of source as typeof shell) Map.prototype.set.call(shell, key, item);
    if (shell instanceof Set) for (const member of source as typeof shell) Set.prototype.add.call(shell, member);
    for (const [name, item] of Object.entries(source)) setOwn(shell, name, item);
    const traits = traitsOf(source);
    return traits ? withTraits(shell, traits) : shell;
  }

  finish(): void {
    for (const action of this.postponed) action();
  }
}

function emptyLike(value: unknown): object | undefined {
  if (typeof value !== "object" || value === null || value instanceof Date || ArrayBuffer.isView(value)) return;
  if (Array.isArray(value)) return [];
  if (value instanceof Map) return new Map();
  if (value instanceof Set) return new Set();
  return value instanceof RegExp ? new RegExp(value) : Object.create(Object.getPrototypeOf(value));
}

function impossible(): UnpackError {
  return new UnpackError("A value refers to itself, but cannot exist before its content", { code: "INVALID_VALUE" });
}
