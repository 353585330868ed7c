import { UnpackError } from "../../../core/errors.js";
import { Code } from "../../shared/types/codes.js";
import { fill, newShell, type ShellKind } from "../../shared/types/shells.js";
import { Reader } from "../reader.js";
import { codeAt, shellKindAt } from "./shells.js";

/** One marked object. Until it is read, `value` is its shell, or undefined if nothing has asked for one. */
interface Slot {
  value: unknown;
  isRead: boolean;
  readonly shellKind: ShellKind | undefined;
}

export class ReferenceReader extends Reader {
  private readonly slots: Slot[] = [];

  /** These two codes are no level of nesting, and `freeze` must not reach a shell. */
  protected override extension(length: number): unknown {
    const code = this.bytes[this.position];
    if (code !== Code.shared && code !== Code.reference) return super.extension(length);
    this.uint8();
    this.need(length);
    const { end } = this;
    this.end = this.position + length;
    const value = code === Code.shared ? this.shared() : this.reference(length);
    this.expectEnd();
    this.end = end;
    return value;
  }

  private shared(): unknown {
    const inner = codeAt(this.bytes, this.position);
    if (inner === Code.shared || inner === Code.reference) throw this.malformed("an object to share");
    const slot: Slot = { value: undefined, isRead: false, shellKind: shellKindAt(this.bytes, this.position) };
    this.slots.push(slot);
    const value = this.value();
    if (slot.value === undefined) slot.value = value;
    else if (!fill(slot.value as object, value)) throw this.badReference();
    slot.isRead = true;
    return slot.value;
  }

  private reference(length: number): unknown {
    const index = length === 1 ? this.uint8() : length === 2 ? this.uint16() : length === 4 ? this.uint32() : -1;
    const slot = this.slots[index];
    if (slot?.isRead) return slot.value;
    if (!slot?.shellKind) throw this.badReference();
    slot.value ??= newShell(slot.shellKind);
    return slot.value;
  }

  private badReference(): UnpackError {
    return new UnpackError("A reference names no object that it can refer to", { offset: this.position });
  }
}
