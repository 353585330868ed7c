// The rule that the code writes nothing that the deployed release cannot read.

import type { CurrentFormat, Sample } from "./current.js";
import type { Problem } from "./finding.js";
import type { LockedFormat } from "./lock.js";
import { isKind, outermost, reads, shapeIn, shapesLike } from "./parts.js";
import { isSamePayload, pinName } from "./pins.js";
import type { StructField } from "./value-text.js";

/** A named struct keeps a field that it does not know, with any struct in it, and writes it back. */
function isKeptUnread(base: LockedFormat, [className, field]: StructField): boolean {
  const named = Object.keys(base.required ?? {}).map(shapeIn);
  return named.some((shape) => shape.className === className && !shape.fields.includes(field));
}

const READ_FIRST = "First deploy a release that reads it, and still writes what the deployed one does";

/** The same bytes need no new reader. */
const isFamiliar = (sample: Sample, base: LockedFormat): boolean =>
  base.payloads.some((pin) => isSamePayload(pin, sample.pin));

function advice(part: string, current: CurrentFormat): string {
  if (isKind(part, "shape") && current.required?.[part])
    return "Give a required field a default, or make it nilable, in a deploy before the one that removes it";
  if (isKind(part, "shape")) return "Make the struct named in a deploy of its own, and change its fields after that";
  if (isKind(part, "class", "type")) return "First deploy a release that lists it, and stores none";
  if (isKind(part, "dictionary")) return "First deploy a release that has it among earlierDictionaries";
  return READ_FIRST;
}

function stackProblems({ samples, stacks }: CurrentFormat, base: LockedFormat): Problem[] {
  const unread = stacks.written.find((stack) => !base.stacks.includes(stack));
  if (!unread || samples.length === 0 || samples.some((sample) => isFamiliar(sample, base))) return [];
  const known = base.stacks.map((stack) => `[${stack}]`).join(" or ") || "a coder of your own";
  const message =
    `The code writes through [${unread}], as in the payload ${pinName(samples[0].pin)} of sample ${samples[0].number}. ` +
    `The deployed release reads only through ${known}. ${READ_FIRST}.`;
  return [{ rule: "readers-first", message }];
}

export function readersFirstProblems(current: CurrentFormat, base: LockedFormat): Problem[] {
  const isRead = (part: string): boolean => reads(base, part, current);
  const unread = new Map<string, Sample | undefined>();
  for (const sample of current.samples) {
    const isNew = !isFamiliar(sample, base);
    for (const { part, within } of sample.uses) {
      if (unread.has(part) || isRead(part) || within.some((field) => isKeptUnread(base, field))) continue;
      // A sample may be too short to be compressed, so its bytes say nothing of that.
      if (isNew || isKind(part, "layer", "dictionary")) unread.set(part, sample);
    }
  }
  // A struct that the deployed release has is taken to be in use, with a sample or without.
  for (const [part, state] of Object.entries(current.parts)) {
    const isChanged = state === "written" && isKind(part, "shape") && shapesLike(base, part).length > 0;
    if (isChanged && !isRead(part) && !unread.has(part)) unread.set(part, undefined);
  }
  if (unread.size === 0) return stackProblems(current, base);
  const isOfNewClass = (part: string): boolean => isKind(part, "shape") && shapesLike(base, part).length === 0;
  const parts = outermost([...unread.keys()]);
  const hasNewClass = parts.some((part) => isKind(part, "class"));
  return parts
    .filter((part) => !(hasNewClass && isOfNewClass(part)))
    .map((part) => {
      const sample = unread.get(part);
      const where = sample ? `, as in the payload ${pinName(sample.pin)} of sample ${sample.number}` : "";
      const message = `The code writes ${part}${where}. The deployed release cannot read it. ${advice(part, current)}.`;
      return { rule: "readers-first", message };
    });
}
