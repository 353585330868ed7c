// This folder is the option `references`.

import { type Slot, Slots } from "../../shared/references.js";
import type { TypeDefinition } from "../../shared/types/definition.js";
import { Reader } from "../reader.js";
import { REFERENCE, SHARED, TYPE, VARIANT } from "../tags.js";
import { readVarint } from "../varint.js";
import { shellOfTag } from "./shells.js";

export class ReferenceReader extends Reader {
  private readonly slots = new Slots();
  /** The marked object whose type is about to be found. */
  private untyped: Slot | undefined;

  protected override sharedValue(tag: number): unknown {
    if (tag === REFERENCE) return this.slots.at(readVarint(this));
    const next = this.bytes[this.position];
    if (next === SHARED || next === REFERENCE) throw this.malformed("A mark is not followed by an object to share");
    const slot = this.slots.open(shellOfTag(next));
    if (next === TYPE || next === VARIANT) this.untyped = slot;
    return this.slots.close(slot, this.value());
  }

  protected override content(type: TypeDefinition): unknown {
    if (this.untyped) this.untyped.shell = type.shell;
    this.untyped = undefined;
    return super.content(type);
  }
}
