import { equal } from "../../values/equality/equal.js";
import { type Problem, reasonOf } from "./finding.js";
import type { LockedFormat } from "./lock.js";
import { asStored, findPart, isKind, type Reader } from "./parts.js";
import { cut, idOf, isSamePayload, type Pin, payloadOf, pinName, pinned } from "./pins.js";
import { stacksOf } from "./stacks.js";
import { Survey, type Use } from "./survey.js";
import { valueText } from "./value-text.js";

export interface Sample {
  /** Its place in the list, from 1. */
  readonly number: number;
  readonly pin: Pin;
  readonly uses: readonly Use[];
}

interface Loaded {
  readonly value: unknown;
  readonly text: string;
  readonly isReshaped: boolean;
  readonly failure?: undefined;
}

/** How a pinned payload loads today. `failure` completes a sentence about the payload. */
export type Opened = Loaded | { readonly failure: string; readonly isLoss?: boolean };

const RESHAPED =
  "is changed by an upgrading of the version that is being written, so saving it would store the new shape under the " +
  "old version. Use evolving, whose writing() turns a value back into the old shape";

const unlessEmpty = <Table extends object>(table: Table): Table | undefined =>
  Object.keys(table).length > 0 ? table : undefined;

/** A format as today's code has it. */
export class CurrentFormat implements Reader {
  readonly parts: Reader["parts"];
  readonly required: Reader["required"];
  readonly schemas: NonNullable<LockedFormat["schemas"]>;
  readonly stacks: { readonly read: readonly string[]; readonly written: readonly string[] };
  readonly samples: Sample[] = [];
  /** Those of the samples themselves. */
  readonly problems: Problem[] = [];
  readonly #survey: Survey;
  /** Two dumps of one value differed, as those of Rails' encrypted messages do. */
  #usesChance = false;

  constructor(
    readonly name: string,
    coder: object,
    samples: readonly unknown[],
    locked: LockedFormat | undefined,
  ) {
    this.#survey = new Survey(coder);
    const { parts, required, schemas } = this.#survey;
    // What a format reads when it is first locked may well be stored.
    const mayBeStored = (part: string): boolean =>
      !locked || isKind(part, "unmarked") || (locked.parts[findPart(locked, part) ?? ""] ?? "ready") !== "ready";
    const sorted = [...parts].sort(([a], [b]) => (a < b ? -1 : 1));
    this.parts = Object.fromEntries(
      sorted.map(([part, isWritten]) => [part, isWritten ? "written" : mayBeStored(part) ? "read" : "ready"]),
    );
    this.stacks = { read: stacksOf(coder, "reads"), written: stacksOf(coder, "writes") };
    this.required = unlessEmpty(required);
    // A schema that can no longer be exported stays as it was locked.
    const kept = Object.entries(locked?.schemas ?? {}).filter(([part]) => parts.has(part));
    this.schemas = { ...Object.fromEntries(kept), ...schemas };
    for (const [i, value] of samples.entries()) {
      const result = this.#save(value);
      if (typeof result !== "string") this.samples.push({ number: i + 1, ...result });
      else this.problems.push({ rule: "values-come-back", message: `Sample ${i + 1} ${result}.` });
    }
  }

  open(pin: Pin): Opened {
    try {
      const { value, discarded, isReshaped } = this.#survey.load(payloadOf(pin));
      return discarded
        ? { failure: `loses ${discarded} when it loads`, isLoss: true }
        : { value, text: valueText(value), isReshaped };
    } catch (error) {
      return { failure: `no longer loads: ${reasonOf(error)}` };
    }
  }

  /** What goes wrong when the app loads a pinned payload, and saves the value again. */
  resaving(pin: Pin, { value, isReshaped }: Loaded): Problem[] {
    const result = isReshaped ? RESHAPED : this.#save(value);
    if (typeof result !== "string") return [];
    return [{ rule: "values-come-back", message: `The value of the payload ${pinName(pin)} ${result}.` }];
  }

  /** The format's next entry in the lock, and the samples that are new in it. */
  locked(earlier: readonly Pin[]): { entry: LockedFormat; added: Sample[] } {
    const payloads = earlier.map((pin) => {
      const opened = this.open(pin);
      return opened.failure === undefined ? { ...pin, loadsAs: opened.text } : pin;
    });
    const added: Sample[] = [];
    for (const sample of this.samples) {
      if (payloads.some((pin) => this.#standsFor(pin, sample.pin))) continue;
      added.push(sample);
      payloads.push(sample.pin);
    }
    const { parts, stacks, required, schemas } = this;
    return { entry: { parts, stacks: stacks.read, required, schemas: unlessEmpty(schemas), payloads }, added };
  }

  #standsFor(pin: Pin, sample: Pin): boolean {
    if (!equal(pin.holds, sample.holds)) return false;
    return this.#survey.writesOpaquely || this.#usesChance
      ? pin.loadsAs === sample.loadsAs
      : isSamePayload(pin, sample);
  }

  /** Dumps a value and loads it again. Text completes a sentence about why that failed. */
  #save(value: unknown): Omit<Sample, "number"> | string {
    try {
      const { payload, uses } = this.#survey.dump(value);
      const stored = pinned(payload);
      this.#usesChance ||= !isSamePayload(stored, pinned(this.#survey.dump(value).payload));
      const back = this.#survey.load(payloadOf(stored));
      const loadsAs = valueText(back.value);
      if (back.isReshaped) return RESHAPED;
      if (!equal(back.value, value) && loadsAs !== valueText(value))
        return `comes back as ${cut(loadsAs)} once it is saved. A coder must load what it dumps, or refuse it`;
      const marked = uses.filter(({ part }) => !isKind(part, "unmarked"));
      const holds = [...new Set(marked.map(({ part }) => asStored(part)))].sort();
      return { pin: { id: idOf(stored, holds), loadsAs, holds, ...stored }, uses };
    } catch (error) {
      return `cannot be saved and loaded again: ${reasonOf(error)}. Mend the coder, or the value if it is a sample`;
    }
  }
}
