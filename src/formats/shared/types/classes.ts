// The user's classes, which payloads name: structs, classes with hooks, errors, and those that are their properties.

import { cannotDump, quote } from "../../../core/failures.js";
import { isA, tagOf } from "../../../core/realm.js";
import { ClassMissingError, VersionMismatchError } from "../../../core/type-errors.js";
import { type Fields, setOwn } from "../../../values/hash.js";
import { type StructShape, shapeOf } from "../../../values/struct/shape.js";
import { conversionOf } from "../conversion.js";
import { conversionAdvice, hidesState } from "../instances.js";
import type { Class } from "../ruby-options.js";
import { Code } from "./codes.js";
import { fieldsOf, withFields } from "./collections.js";
import type { TypeDefinition } from "./definition.js";
import { blankError, errorType } from "./errors.js";
import { isPackable, type PackableClass } from "./packable.js";
import { type Wording, whyIncomplete, whyNotPlain } from "./refusal.js";

export function missingClass(name: string): never {
  throw new ClassMissingError(`The class ${quote(name)} is not among this codec's types`);
}

export function storedOtherwise(name: string): Error {
  return new VersionMismatchError(`${quote(name)} was stored in another way when this payload was written`);
}

function refuseIf(reason: string | undefined, instance: object, { coder, list }: Wording): void {
  if (reason) throw cannotDump(coder, instance, `${reason}${conversionAdvice(instance, list)}, in place of its class`);
}

function extendsError(type: Class): boolean {
  // A prototype lacks the tag by which `isA` knows another realm's error.
  return tagOf(type.prototype) === "Object" && isA(blankError(type), Error);
}

function listedErrorType(name: string, type: Class, wording: Wording): TypeDefinition {
  const base = errorType(name, name, type);
  return {
    ...base,
    pack(error: Error) {
      refuseIf(whyNotPlain(error), error, wording);
      return base.pack(error);
    },
  };
}

function instanceType(name: string, type: Class, wording: Wording): TypeDefinition {
  const { prototype } = type;
  if (prototype === Object.prototype || hidesState(prototype))
    throw new TypeError(
      `The state of ${name} is not in its properties; list { type: ${name}, pack, unpack } in its place`,
    );
  let isProven = false;
  return {
    code: Code.instance,
    variant: name,
    name,
    form: "fields",
    type,
    shell: "Object",
    pack(instance: object) {
      refuseIf(isProven ? whyIncomplete(instance) : whyNotPlain(instance), instance, wording);
      isProven = true;
      return instance;
    },
    unpack: (fields) => withFields(Object.create(prototype), fieldsOf(name, fields)),
  };
}

function hookType(name: string, hooks: Pick<TypeDefinition, "type" | "pack" | "unpack">): TypeDefinition {
  return { code: Code.packed, variant: name, name, form: "value", ...hooks };
}

function packableType(name: string, type: Class & PackableClass): TypeDefinition {
  const pack = (value: PackableClass["prototype"]): unknown => value.asPack();
  return hookType(name, { type, pack, unpack: (packed) => type.fromPack(packed) });
}

/** Without a shape it is only read: the class has hooks today, and they get the fields that a struct once stored. */
function structType(name: string, type: Class & PackableClass, struct?: StructShape): TypeDefinition {
  return {
    code: Code.struct,
    variant: name,
    name,
    form: "fields",
    type,
    struct,
    pack(instance: object) {
      const members: Fields = {};
      for (const [member, value] of struct?.membersOf(instance) ?? []) setOwn(members, member, value);
      return members;
    },
    unpack: (fields) => (struct ? struct.revive(type, fieldsOf(name, fields)) : type.fromPack(fields)),
  };
}

/** The ways in which a listed class is read. The first is how it is written. */
export function classTypes(name: string, listed: Class, wording: Wording): TypeDefinition[] {
  const conversion = conversionOf(listed);
  if (conversion) {
    const pack = (value: unknown): unknown => conversion.pack(value);
    return [hookType(name, { type: conversion.type, pack, unpack: (packed) => conversion.unpack(packed) })];
  }
  if (isPackable(listed)) {
    const shape = shapeOf(listed);
    return shape?.packsItself(listed)
      ? [structType(name, listed, shape), packableType(name, listed)]
      : [packableType(name, listed), structType(name, listed)];
  }
  if ("fromPack" in listed || "asPack" in listed.prototype)
    throw new TypeError(`${name} needs asPack() and a static fromPack()`);
  return [(extendsError(listed) ? listedErrorType : instanceType)(name, listed, wording)];
}
