import { Slots } from "../../shared/references.js";
import { Code } from "../../shared/types/codes.js";
import { Reader } from "../reader.js";
import { codeAt, shellKindAt } from "./shells.js";

export class ReferenceReader extends Reader {
  private readonly slots = new Slots();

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
    const slot = this.slots.open(shellKindAt(this.bytes, this.position));
    return this.slots.close(slot, this.value());
  }

  private reference(length: number): unknown {
    return this.slots.at(
      length === 1 ? this.uint8() : length === 2 ? this.uint16() : length === 4 ? this.uint32() : -1,
    );
  }
}
