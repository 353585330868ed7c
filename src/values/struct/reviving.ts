// From the fields that a payload holds, which may be an earlier or a later version's, to an instance.

import { UnpackError } from "../../core/errors.js";
import { asUnpackError, quote, within } from "../../core/failures.js";
import { noteOutdated } from "../../core/load-notes.js";
import { VersionMismatchError } from "../../core/type-errors.js";
import { type Fields, setOwn } from "../hash.js";
import type { Definition, EarlierDefinition } from "./definition.js";
import { structDigest } from "./digest.js";
import { type Field, FieldMismatch } from "./field.js";
import type { StoredShape } from "./shape.js";
import { keepUnknownFields } from "./unknown-fields.js";

export function explain(className: string, error: FieldMismatch): string {
  return `A field of ${className} is wrong: ${error.message}`;
}

export function otherFields({ className, storedNames }: Definition, detail = ""): VersionMismatchError {
  const today = storedNames.join(", ") || "none";
  return new VersionMismatchError(
    `${className} had other fields when this payload was written${detail}; today it has ${today}`,
  );
}

function unreadable({ className }: Definition, error: unknown): UnpackError {
  const cause = error instanceof TypeError ? error.cause : error;
  if (!(cause instanceof FieldMismatch)) return asUnpackError(error);
  return new UnpackError(explain(className, cause), { code: "TYPE_MISMATCH", path: cause.path, cause: cause.cause });
}

function construct(definition: Definition, Class: object, given: Fields): object {
  try {
    return new (Class as new (fields: Fields) => object)(given);
  } catch (error) {
    throw unreadable(definition, error);
  }
}

/** Today's fields in today's order, from `start` on. */
export function reviveCurrent(definition: Definition, Class: object, values: readonly unknown[], start = 0): object {
  const { names } = definition;
  const given: Fields = {};
  for (let i = 0; i < names.length; i++) given[names[i]] = values[start + i];
  return construct(definition, Class, given);
}

function upgrading(definition: Definition, stored: readonly string[], earlier: EarlierDefinition): StoredShape {
  const upgrade = earlier.upgrade as (old: Fields) => object;
  function upgraded(values: readonly unknown[]): Fields {
    const old: Fields = {};
    for (const [i, name] of stored.entries()) {
      const field = earlier.fields?.[earlier.names.indexOf(name)];
      try {
        setOwn(old, name, field ? field.accept(values[i]) : values[i]);
      } catch (error) {
        throw within(error, name);
      }
    }
    // An upgrade may spread the old fields, retired ones included.
    return Object.fromEntries(Object.entries(upgrade(old)).filter(([name]) => definition.names.includes(name)));
  }
  return {
    isUsed: stored.map(() => true),
    revive(Class, values) {
      noteOutdated();
      let given: Fields;
      try {
        given = upgraded(values);
      } catch (error) {
        throw unreadable(definition, error);
      }
      return construct(definition, Class, given);
    },
  };
}

export function canBeLeftOut(field: Field<unknown>): boolean {
  try {
    field.accept(undefined);
    return true;
  } catch (error) {
    if (error instanceof FieldMismatch) return false;
    throw error;
  }
}

/** Takes the fields that it knows, leaves missing ones to their defaults, and carries the rest. */
function matching(definition: Definition, stored: readonly string[]): StoredShape {
  const { names, storedNames, fields, retired } = definition;
  const sources = storedNames.map((name) => stored.indexOf(name));
  const lacking = storedNames.find((_, i) => sources[i] < 0 && !canBeLeftOut(fields[i]));
  if (lacking !== undefined) throw otherFields(definition, `, and ${quote(lacking)} is not nilable and has no default`);
  const isUsed = stored.map((name) => storedNames.includes(name));
  const unknown = [...stored.keys()].filter((i) => !isUsed[i] && !retired.includes(stored[i]));
  const unknownNames = unknown.map((i) => stored[i]);
  const isOutdated = sources.includes(-1) || retired.some((name) => stored.includes(name));
  return {
    isUsed,
    revive(Class, values) {
      if (isOutdated) noteOutdated();
      const given: Fields = {};
      for (let i = 0; i < names.length; i++) if (sources[i] >= 0) given[names[i]] = values[sources[i]];
      const instance = construct(definition, Class, given);
      return unknown.length > 0
        ? keepUnknownFields(instance, { names: unknownNames, values: unknown.map((i) => values[i]) })
        : instance;
    },
  };
}

function storedShape(definition: Definition, stored: readonly string[]): StoredShape {
  const distinct = new Set(stored);
  if (distinct.size !== stored.length) throw new UnpackError(`A stored ${definition.className} names a field twice`);
  const isAll = (names: readonly string[]): boolean =>
    names.length === stored.length && names.every((name) => distinct.has(name));
  if (isSame(definition.storedNames, stored))
    return { isUsed: stored.map(() => true), revive: (Class, values) => reviveCurrent(definition, Class, values) };
  if (isAll(definition.storedNames)) return matching(definition, stored);
  for (const earlier of definition.earlier.values())
    if (earlier.upgrade && isAll(earlier.names)) return upgrading(definition, stored, earlier);
  if (definition.named) return matching(definition, stored);
  throw otherFields(definition);
}

const isSame = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((name, i) => name === b[i]);

/** Payloads come from a few versions at a time. */
const REMEMBERED = 4;

/** Finds how to read a list of stored names. */
export function storedShapes(definition: Definition): (stored: readonly string[]) => StoredShape {
  const recent: [names: readonly string[], shape: StoredShape][] = [];
  return (stored) => {
    for (const [names, shape] of recent) if (isSame(names, stored)) return shape;
    const shape = storedShape(definition, stored);
    if (recent.unshift([stored, shape]) > REMEMBERED) recent.pop();
    return shape;
  };
}

/** The stored names that a digest stands for. A named struct also knows itself as it was before its last fields came. */
export function namesOfDigest(definition: Definition, digest: unknown, count: number): readonly string[] {
  const { earlier, named, names, storedNames } = definition;
  const declared = earlier.get(digest)?.names;
  if (declared?.length === count) return declared;
  const isOwn = (list: readonly string[]): boolean =>
    count <= list.length && structDigest(list.slice(0, count)) === digest;
  if (named && (isOwn(storedNames) || isOwn(names))) return storedNames.slice(0, count);
  throw otherFields(definition);
}
