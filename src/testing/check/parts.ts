// A part is one thing that a payload can hold and that its reader has to know. The lock file and `--retire` name it by
// a path, such as `version 1 of SingleBytePrefixVersion > class User`, whose last step starts with its kind.

import type { Fact } from "../../core/description.js";

/** A layer is a compressor, a cipher or a cache's entry. An unmarked version is one whose payloads do not name it. */
export type Kind = Fact["kind"] | "format" | "layer" | "unmarked";

/** What one release of a coder reads. */
export interface Reader {
  /** A part that is `ready` is read, and has never been written. */
  readonly parts: Readonly<Record<string, "written" | "read" | "ready">>;
  /** For the shape of each named struct, the fields without which it does not load. */
  readonly required?: Readonly<Record<string, readonly string[]>>;
}

const STEP = " > ";

export function partName(scope: string, kind: Kind, name: string, owner?: string): string {
  const step = `${kind === "unmarked" ? "unmarked version" : kind} ${name}${owner ? ` of ${owner}` : ""}`;
  return (scope && scope + STEP) + step.replaceAll(">", "\\>");
}

const lastStep = (part: string): string => part.split(STEP).at(-1) as string;
const scopeOf = (part: string): string => part.split(STEP).slice(0, -1).join(STEP);
const ownerOf = (part: string): string | undefined => lastStep(part).split(" of ")[1];

export const kindOf = (part: string): Kind => lastStep(part).split(" ")[0] as Kind;
export const isKind = (part: string, ...kinds: Kind[]): boolean => kinds.includes(kindOf(part));
export const isInside = (part: string, outer: string): boolean => part.startsWith(outer + STEP);

/** The part as its bytes show it: an unmarked version around it leaves no trace. */
export function asStored(part: string): string {
  const steps = part.split(STEP);
  return steps.filter((step, i) => i === steps.length - 1 || kindOf(step) !== "unmarked").join(STEP);
}

export function findPart({ parts }: Reader, part: string): string | undefined {
  return Object.keys(parts).find((own) => asStored(own) === asStored(part));
}

export const shareScope = (a: string, b: string): boolean => scopeOf(asStored(a)) === scopeOf(asStored(b));

/** Whether both are versions of one coder. */
export function areSiblings(a: string, b: string): boolean {
  return [a, b].every((part) => isKind(part, "version", "unmarked")) && ownerOf(a) === ownerOf(b) && shareScope(a, b);
}

/** The class and the stored fields of a shape such as `User(id, name)`. */
export function shapeIn(part: string): { className: string; fields: string[] } {
  const [, className = "", fields = ""] = /^shape (.*?)\((.*)\)$/s.exec(lastStep(part)) ?? [];
  return { className, fields: fields.split(", ") };
}

/** The reader's shapes of the same struct. */
export function shapesLike({ parts }: Reader, shape: string): string[] {
  const { className } = shapeIn(shape);
  const isLike = (own: string): boolean => shareScope(own, shape) && shapeIn(own).className === className;
  return Object.keys(parts).filter((own) => isKind(own, "shape") && isLike(own));
}

/** Whether a reader knows a part that `writer` has. */
export function reads(reader: Reader, part: string, writer: Reader): boolean {
  if (findPart(reader, part)) return true;
  if (isKind(part, "unmarked")) {
    // A reader with no such versions takes every payload as it is.
    const versions = Object.keys(reader.parts).filter((own) => areSiblings(own, part));
    return versions.length === 0 || versions.some((own) => isKind(own, "unmarked"));
  }
  // Only a named struct's payloads have the names by which a struct with other fields could read them.
  if (!writer.required?.[part]) return false;
  const { fields } = shapeIn(part);
  return shapesLike(reader, part).some((own) => {
    const required = reader.required?.[own];
    if (required) return required.every((field) => fields.includes(field));
    return shapeIn(own).fields.toSorted().join() === fields.toSorted().join();
  });
}

/** Leaves out the parts that are inside another of them. */
export function outermost(parts: readonly string[]): string[] {
  return parts.filter((part) => !parts.some((outer) => isInside(part, outer)));
}
