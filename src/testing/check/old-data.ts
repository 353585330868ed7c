// The rule that whatever an earlier release may have stored still opens.

import type { CurrentFormat } from "./current.js";
import { type Problem, retireOption } from "./finding.js";
import type { LockedFormat } from "./lock.js";
import {
  areSiblings,
  asStored,
  findPart,
  isInside,
  isKind,
  outermost,
  reads,
  shapeIn,
  shapesLike,
  shareScope,
} from "./parts.js";
import { cut, type Pin, pinName } from "./pins.js";
import { IN_VALUES } from "./survey.js";

const problem = (message: string): Problem => ({ rule: "old-data-opens", message });

/** The pins that hold a part. One from before there were versions belongs to the unmarked version. */
export function pinsHolding(part: string, pins: readonly Pin[], current: CurrentFormat): Pin[] {
  if (!isKind(part, "unmarked")) return pins.filter(({ holds }) => holds.includes(asStored(part)));
  return pins.filter((pin) => !pin.holds.some((held) => areSiblings(held, part)) && current.open(pin).failure);
}

/** A named struct reads the positional payloads of its own fields, and of those that it had before it gained more. */
function isNowNamed(part: string, current: CurrentFormat): boolean {
  const { fields } = shapeIn(part);
  const hasAll = (own: string): boolean => fields.every((field) => shapeIn(own).fields.includes(field));
  return isKind(part, "shape") && shapesLike(current, part).some((own) => current.required?.[own] && hasAll(own));
}

/** Whether the formats that listed a type are all still there. Another format may have the type under another name. */
function keepsItsFormats(type: string, current: CurrentFormat, earlier: LockedFormat): boolean {
  const formats = Object.keys(earlier.parts).filter((part) => isKind(part, "format") && shareScope(part, type));
  return formats.every((part) => findPart(current, part));
}

/** The parts that may be stored, and that the code no longer reads. */
function droppedParts(current: CurrentFormat, earlier: LockedFormat): string[] {
  const isDropped = (part: string): boolean => {
    if (earlier.parts[part] === "ready" || reads(current, part, earlier)) return false;
    if (!isKind(part, "format", ...IN_VALUES)) return true;
    // Another format or class may read the same bytes, which only a load can show.
    const pins = pinsHolding(part, earlier.payloads, current);
    if (pins.length > 0) return pins.some((pin) => current.open(pin).failure);
    return isKind(part, "type") ? keepsItsFormats(part, current, earlier) : !isNowNamed(part, current);
  };
  return outermost(Object.keys(earlier.parts).filter(isDropped));
}

function droppedProblem(part: string, pins: readonly Pin[], current: CurrentFormat): Problem {
  const more = pins.length > 1 ? ` and ${pins.length - 1} more` : "";
  const holders = pins.length > 0 ? `such as the payload ${pinName(pins[0])}${more}` : "though none is pinned";
  const mend = isKind(part, "shape")
    ? "Put the fields back, or list them in the struct's earlier shapes"
    : isKind(part, "class")
      ? "List the class again, under the name that it was stored with"
      : "Put it back";
  return problem(
    `The code no longer reads ${part}. Stored data may hold it, ${holders}. ${mend}. ` +
      `If a complete sweep has left none, run with ${retireOption(current.name, part)}.`,
  );
}

/** A new version, or a new shape of a struct, is there to change what old payloads load as. Taking it back does too. */
function mayLoadOtherwise(pin: Pin, current: CurrentFormat, earlier: LockedFormat): boolean {
  const added = Object.keys(current.parts).filter((part) => !findPart(earlier, part));
  const hasStruct = pin.holds.some((part) => isKind(part, "shape"));
  const isRolledBack = (part: string): boolean =>
    isKind(part, "version") && !findPart(current, part) && pinsHolding(part, earlier.payloads, current).length === 0;
  if (Object.keys(earlier.parts).some(isRolledBack)) return true;
  return added.some((part) => isKind(part, "version") || (hasStruct && isKind(part, "shape")));
}

/** A long text is shown from just before the place where it differs. */
function fromDifference(text: string, other: string): string {
  let start = 0;
  while (start < text.length && text[start] === other[start]) start++;
  return start > 60 ? `…${cut(text.slice(start - 30).toWellFormed())}` : cut(text);
}

function pinProblems(pin: Pin, current: CurrentFormat, earlier: LockedFormat): Problem[] {
  const opened = current.open(pin);
  const isLoss = "isLoss" in opened && Object.keys(current.parts).some((part) => part.endsWith(" of evolving"));
  const mend = isLoss
    ? "To drop or convert a member on purpose, do it in a new version's up function, and do not leave it to the schema"
    : "Undo the change, or make it in a new version";
  const advice = `${mend}. If nothing like this payload is stored, run with ${retireOption(current.name, pin.id)}.`;
  if (opened.failure !== undefined) return [problem(`The payload ${pinName(pin)} ${opened.failure}. ${advice}`)];
  if (opened.text === pin.loadsAs || mayLoadOtherwise(pin, current, earlier)) return current.resaving(pin, opened);
  const shown = fromDifference(opened.text, pin.loadsAs);
  return [problem(`The payload ${pinName(pin)} now loads as ${shown}, though there is no new version. ${advice}`)];
}

/** `retired` has the parts and the ids of the payloads that were retired since `earlier`. */
export function oldDataProblems(current: CurrentFormat, earlier: LockedFormat, retired: readonly string[]): Problem[] {
  const pins = earlier.payloads.filter(({ id }) => !retired.includes(id));
  const isRetired = (part: string): boolean =>
    retired.some((what) => asStored(what) === asStored(part) || isInside(part, what));
  const isLeftBehind = (part: string): boolean =>
    isKind(part, "format", ...IN_VALUES) &&
    pinsHolding(part, earlier.payloads, current).length > 0 &&
    pinsHolding(part, pins, current).length === 0;
  const dropped = droppedParts(current, earlier)
    .filter((part) => !isRetired(part) && !isLeftBehind(part))
    .map((part) => ({ part, holders: pinsHolding(part, pins, current) }));
  const others = pins.filter((pin) => !dropped.some(({ holders }) => holders.includes(pin)));
  return [
    ...dropped.map(({ part, holders }) => droppedProblem(part, holders, current)),
    ...others.flatMap((pin) => pinProblems(pin, current, earlier)),
  ];
}
