import { cannotDump } from "../../../core/failures.js";
import { isA, tagOf } from "../../../core/realm.js";
import { symbolProperties } from "../../../values/symbol.js";
import { type Visit, Visits } from "../../shared/references.js";
import { Code } from "../../shared/types/codes.js";
import { isIrregular } from "../../shared/types/collections.js";
import type { Table } from "../table.js";
import { Writer } from "../writer.js";
import { codeAt, shellKindAt } from "./shells.js";

export class ReferenceWriter extends Writer {
  readonly visits = new Visits();

  /** Without `shared` this is a first pass, whose bytes are good only if nothing repeats. */
  constructor(
    table: Table,
    private readonly shared?: ReadonlySet<object>,
  ) {
    // With no root there is no check on how far sharing expands, which here it does not.
    super(table, undefined);
  }

  override value(value: unknown): void {
    if (typeof value !== "object" || value === null) super.value(value);
    // A hook's bytes load as plain ones, which must not stand for a Buffer elsewhere.
    else if (this.inHook && ArrayBuffer.isView(value)) super.value(value);
    else if (this.shared && !this.shared.has(value)) super.value(value);
    else {
      const index = this.visits.again(value);
      if (index === undefined) this.first(value);
      else this.reference(index);
    }
  }

  override substitute(value: unknown): void {
    super.value(value);
  }

  protected override isIrregular(items: readonly unknown[]): boolean {
    return isIrregular(items);
  }

  private first(value: object): void {
    const { position: start } = this;
    const visit = this.visits.open(value);
    if (this.shared) this.mark(value);
    else super.value(value);
    if (this.visits.close(visit) && !this.shared) this.checkCycle(value, visit, start);
  }

  private mark(value: object): void {
    // The mark is no level of nesting, so it gives back the one that an extension takes.
    const start = this.beginExtension();
    this.room++;
    super.value(value);
    this.room--;
    this.endExtension(start, Code.shared);
  }

  private reference(index: number): void {
    const start = this.beginExtension();
    if (index < 0x100) this.uint8(index);
    else if (index < 0x10000) this.uint16(index);
    else this.uint32(index);
    this.endExtension(start, Code.reference);
  }

  /** Refuses an object in a cycle that a load could not put together. `start` is where it was written. */
  private checkCycle(value: object, { isTarget }: Visit, start: number): void {
    const refuse = (reason: string): Error => cannotDump("This codec", value, ` in a cycle${reason}`);
    const kind = shellKindAt(this.bytes, start);
    // Its hook would be handed an object that is still empty.
    if (!kind) throw refuse(", since it is built from its finished parts; use a class without hooks");
    if (!isTarget) return;
    if (kind === "Object" && isA(value, Map)) throw refuse("; in CodecFactory.build, add Map");
    const isHash = kind === "Object" && codeAt(this.bytes, start) === undefined;
    const loadsAsMap = isHash && this.table.symbols && !this.table.writeAsJson && symbolProperties(value).length > 0;
    if (loadsAsMap) throw refuse(" with its symbol properties");
    if (tagOf(value) === "DOMException") throw refuse("");
  }
}
