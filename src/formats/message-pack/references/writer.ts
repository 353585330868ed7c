import { cannotDump } from "../../../core/failures.js";
import { isA, tagOf } from "../../../core/realm.js";
import { symbolProperties } from "../../../values/symbol.js";
import { Code } from "../../shared/types/codes.js";
import { isIrregular } from "../../shared/types/collections.js";
import type { Table } from "../table.js";
import { Writer } from "../writer.js";
import { codeAt, shellKindAt } from "./shells.js";

/** What is known of an object that has been met. */
interface Visit {
  /** Its number among the marked objects. */
  readonly index: number;
  readonly depth: number;
  isOpen: boolean;
  /** Something inside it refers to it. */
  isTarget: boolean;
  /** The outermost unfinished object that its content leads back to, which may be itself. */
  leadsTo: Visit | undefined;
}

export class ReferenceWriter extends Writer {
  /** The objects that this dump met more than once. */
  readonly repeated = new Set<object>();
  private readonly visits = new Map<object, Visit>();
  private current: Visit | undefined;
  private marked = 0;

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
    else if (this.visits.has(value)) this.again(value);
    else if (this.shared) this.mark(value);
    else this.findRepeats(value);
  }

  override substitute(value: unknown): void {
    super.value(value);
  }

  protected override isIrregular(items: readonly unknown[]): boolean {
    return isIrregular(items);
  }

  private open(value: object): Visit {
    const depth = (this.current?.depth ?? 0) + 1;
    const visit = { index: this.marked++, depth, isOpen: true, isTarget: false, leadsTo: undefined };
    this.visits.set(value, visit);
    return visit;
  }

  private mark(value: object): void {
    this.open(value);
    // The mark is no level of nesting, so it gives back the one that an extension takes.
    const start = this.beginExtension();
    this.room++;
    super.value(value);
    this.room--;
    this.endExtension(start, Code.shared);
  }

  private again(value: object): void {
    const visit = this.visits.get(value) as Visit;
    this.repeated.add(value);
    visit.isTarget ||= visit.isOpen;
    this.leadTo(visit);
    const { index } = visit;
    const start = this.beginExtension();
    if (index < 0x100) this.uint8(index);
    else if (index < 0x10000) this.uint16(index);
    else this.uint32(index);
    this.endExtension(start, Code.reference);
  }

  private findRepeats(value: object): void {
    const { current: parent, position: start } = this;
    const visit = this.open(value);
    this.current = visit;
    super.value(value);
    this.current = parent;
    visit.isOpen = false;
    if (!visit.leadsTo) return;
    this.checkCycle(value, visit, start);
    if (visit.leadsTo === visit) visit.leadsTo = undefined;
    else this.leadTo(visit);
  }

  /** Notes that the current object holds this one, and so leads wherever this one does. */
  private leadTo(visit: Visit): void {
    let target: Visit | undefined = visit;
    while (target && !target.isOpen) target = target.leadsTo;
    const { current } = this;
    if (target && current && target.depth < (current.leadsTo?.depth ?? Infinity)) current.leadsTo = target;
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
