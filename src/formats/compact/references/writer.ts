import type { Bytes } from "../../../core/coder.js";
import { cannotDump } from "../../../core/failures.js";
import { Visits } from "../../shared/references.js";
import { isIrregular } from "../../shared/types/collections.js";
import type { TypeDefinition } from "../../shared/types/definition.js";
import type { Settings } from "../settings.js";
import { REFERENCE, SHARED } from "../tags.js";
import { Writer } from "../writer.js";
import { shellOfTag } from "./shells.js";

export function dumpWithReferences(settings: Settings, value: unknown): Bytes {
  // Only a dump can tell what repeats, since hooks decide what is written. If nothing does, one is enough.
  const firstPass = new ReferenceWriter(settings);
  const payload = firstPass.dump(value);
  const { repeated } = firstPass.visits;
  return repeated.size === 0 ? payload : new ReferenceWriter(settings, repeated).dump(value);
}

export class ReferenceWriter extends Writer {
  readonly visits = new Visits();
  /** Where the typed value starts that was last finished, if it is one that a cycle can go through. */
  private fillableAt = -1;

  /** Without `shared` this is a first pass, whose bytes are good only if nothing repeats. */
  constructor(
    settings: Settings,
    private readonly shared?: ReadonlySet<object>,
  ) {
    // With no root there is no check on how far sharing expands, which here it does not.
    super(settings, undefined);
  }

  override value(value: unknown): void {
    if (typeof value !== "object" || value === null || this.shared?.has(value) === false) {
      super.value(value);
      return;
    }
    const index = this.visits.again(value);
    if (index === undefined) this.first(value);
    else this.tagged(REFERENCE, index);
  }

  private first(object: object): void {
    if (this.shared) this.byte(SHARED);
    const start = this.position;
    const visit = this.visits.open(object);
    super.value(object);
    if (!this.visits.close(visit) || this.fillableAt === start || shellOfTag(this.bytes[start])) return;
    // Its hook would be handed an object that is still empty.
    throw cannotDump(
      "Compact",
      object,
      " in a cycle, since it is built from its finished parts; use a class without hooks",
    );
  }

  protected override typed(type: TypeDefinition, value: unknown): void {
    const start = this.position;
    super.typed(type, value);
    if (type.shell) this.fillableAt = start;
  }

  protected override substitute(value: unknown): void {
    super.value(value);
  }

  protected override isIrregular(items: readonly unknown[]): boolean {
    return isIrregular(items);
  }
}
