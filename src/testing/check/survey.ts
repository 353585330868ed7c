import { valueBytes } from "../../core/bytes/arrays.js";
import { castUnknown } from "../../core/cast.js";
import type { Coder } from "../../core/coder.js";
import { type Description, descriptionOf, type Fact } from "../../core/description.js";
import { typeName } from "../../core/failures.js";
import { type LoadNotes, watchLoad } from "../../core/load-notes.js";
import { isA } from "../../core/realm.js";
import { temporalName } from "../../values/equality/temporal.js";
import { shapeOf } from "../../values/struct/shape.js";
import { isKind, type Kind, partName } from "./parts.js";
import { exportSchema, type LockedSchema } from "./schemas.js";
import { withoutStackTraces } from "./stack-traces.js";
import { standIn } from "./stand-in.js";
import { type StructField, valueText } from "./value-text.js";

type AnyCoder = Coder<unknown, unknown>;

/** One place where a dump met a part. */
export interface Use {
  readonly part: string;
  /** For a struct, the fields of other structs that it is in. */
  readonly within: readonly StructField[];
}

/** The parts that a payload holds only if its value has one. */
export const IN_VALUES: readonly Kind[] = ["type", "class", "shape"];

/** The bypass for strings changes nothing about the versions. */
const ownerName = (name: string): string => name.replace("WithStringBypass", "");

/** Types such as an invalid Date or an array with holes share their class with ordinary values. */
const SHARED_CLASSES: readonly unknown[] = [Object, Array, String, Number, Date];

function isAbout({ kind, name, type }: Fact, value: unknown): boolean {
  if (value === null || value === undefined) return kind === "type" && name === String(value);
  const Class = Object.getPrototypeOf(value)?.constructor;
  if (type && type === Class && !SHARED_CLASSES.includes(Class)) return true;
  const family = isA(value, Error) ? "Error" : temporalName(Object(value)) && "Temporal";
  return kind === "type" && name === (family || typeName(Object(value)));
}

/** A store gives bytes, also for what was written as text before there was a cache. */
function loadingBytes(coder: object): AnyCoder {
  const { dump, load } = castUnknown(coder);
  return { dump, load: (payload) => load(valueBytes(payload)) };
}

/** What the descriptions of a coder say, and a copy of it whose payloads are the same everywhere. */
export class Survey {
  /** Every part that it reads, and whether it writes that too. */
  readonly parts = new Map<string, boolean>();
  readonly required: Record<string, readonly string[]> = {};
  readonly schemas: Record<string, LockedSchema> = {};
  /** It dumps through a coder with no description, whose bytes may differ from one run to the next. */
  writesOpaquely = false;
  readonly #coder: AnyCoder;
  #uses: Use[] = [];
  #isReshaped = false;

  constructor(coder: object) {
    this.#coder = castUnknown(this.#visit(coder, "", true));
  }

  dump(value: unknown): { payload: unknown; uses: Use[] } {
    const always = [...this.parts].filter(([part, isWritten]) => isWritten && !isKind(part, ...IN_VALUES));
    this.#uses = always.map(([part]) => ({ part, within: [] }));
    return { payload: withoutStackTraces(value, () => this.#coder.dump(value)), uses: this.#uses };
  }

  /** `isReshaped` says that an `upgrading` changed the value, and that dumps go through that same coder. */
  load(payload: unknown): LoadNotes & { value: unknown; isReshaped: boolean } {
    this.#isReshaped = false;
    return { ...watchLoad(() => this.#coder.load(payload)), isReshaped: this.#isReshaped };
  }

  #add(part: string, isWritten: boolean): string {
    this.parts.set(part, isWritten || Boolean(this.parts.get(part)));
    return part;
  }

  #visit(coder: object, scope: string, isWritten: boolean): object {
    const description = descriptionOf(coder);
    if (!description) {
      this.#add(partName(scope, "format", "of your own"), isWritten);
      this.writesOpaquely ||= isWritten;
      return coder;
    }
    const { name, role, inner, withInner, reads = [], writes = [] } = description;
    if (role) this.#add(partName(scope, "layer", name), isWritten);
    else if (!inner && !reads.some(({ kind }) => kind === "version"))
      this.#add(partName(scope, "format", name), isWritten);
    const isCache = name.endsWith("Cache");
    const own = isCache ? this.#add(partName(scope, "layer", name), isWritten && !inner?.[0].onlyReads) : scope;
    for (const fact of reads) this.#addFact(fact, description, own, false);
    const written = writes.map((fact) => ({ fact, part: this.#addFact(fact, description, own, isWritten) }));
    if (role) return standIn(description);

    const coders = (inner ?? []).map(({ coder: each, version, onlyReads }, i) => {
      const isUsed = isWritten && !onlyReads;
      // A cache's coders are those of its entries, but for a later one with no version, which reads bare payloads.
      if (isCache) return this.#visit(each, i === 0 || version !== undefined ? own : scope, isUsed);
      const fact: Fact = { kind: "version", name: `${version}` };
      return this.#visit(each, version === undefined ? scope : this.#partOf(fact, description, scope), isUsed);
    });
    if (name === "upgrading" && isWritten && withInner) return this.#watchUpgrade(coders[0], withInner);
    const rebuilt = withInner?.(coders) ?? coder;
    if (isCache) return loadingBytes(rebuilt);
    const inValues = written.filter(({ part }) => isKind(part, ...IN_VALUES));
    return isWritten && inValues.length > 0 ? this.#watchDumps(rebuilt, inValues) : rebuilt;
  }

  #partOf({ kind, name }: Fact, { name: owner, versioned }: Description, scope: string): string {
    if (IN_VALUES.includes(kind)) return partName(scope, kind, name);
    const { unprefixed = owner === "evolving" ? 1 : undefined } = Object(versioned) as { unprefixed?: number };
    const isUnmarked = kind === "version" && name === `${unprefixed}`;
    return partName(scope, isUnmarked ? "unmarked" : kind, name, ownerName(owner));
  }

  #addFact(fact: Fact, description: Description, scope: string, isWritten: boolean): string {
    const part = this.#add(this.#partOf(fact, description, scope), isWritten);
    const schema = fact.schema ? exportSchema(fact.schema) : undefined;
    if (schema) this.schemas[part] = schema;
    if (fact.required) this.required[part] = [...fact.required];
    return part;
  }

  #watchDumps(coder: object, facts: readonly { fact: Fact; part: string }[]): AnyCoder {
    const { dump, load } = castUnknown(coder);
    const note = (value: unknown, within: readonly StructField[], isRepeat: boolean): void => {
      const isStruct = shapeOf(Object(value).constructor) !== undefined;
      for (const { fact, part } of facts)
        if (isAbout(fact, value) || (isRepeat && fact.name === "references"))
          this.#uses.push({ part, within: isStruct ? within : [] });
    };
    return {
      load,
      dump(value) {
        const payload = dump(value);
        valueText(value, note);
        return payload;
      },
    };
  }

  #watchUpgrade(inner: object, withInner: NonNullable<Description["withInner"]>): AnyCoder {
    const { dump, load } = castUnknown(inner);
    let stored: string;
    function noteStored(payload: unknown): unknown {
      const value = load(payload);
      // As text, since an upgrade may change its argument.
      stored = valueText(value);
      return value;
    }
    const upgraded = withInner([{ dump, load: noteStored }]);
    return {
      dump,
      load: (payload) => {
        const value = upgraded.load(payload);
        this.#isReshaped ||= valueText(value) !== stored;
        return value;
      },
    };
  }
}
