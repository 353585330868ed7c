import { UnpackError } from "../../core/errors.js";
import { checkOptionNames } from "../../core/options.js";
import type { Fields } from "../../values/hash.js";

/** How to store a class whose properties are not its state, or that is not the user's to change. */
export interface Conversion<Value = unknown, Packed = unknown> {
  readonly type: abstract new (...parameters: never[]) => Value;
  /** The name that payloads hold. By default it is the class's, which minifiers change. */
  readonly className?: string;
  /** Any one value that the coder can write. */
  pack(value: Value): Packed;
  unpack(packed: Packed): Value;
}

const CONVERSION: unique symbol = Symbol("conversion");

/** The class that a reader finds under the conversion's name. It has no hooks and no built-in parent to mislead one. */
export function standInFor(conversion: Conversion): new () => object {
  checkOptionNames(conversion, ["type", "className", "pack", "unpack"]);
  if ([conversion.type, conversion.pack, conversion.unpack].some((part) => typeof part !== "function")) {
    throw new TypeError("A conversion needs type, pack and unpack");
  }
  return Object.assign(class {}, { [CONVERSION]: conversion });
}

/** Undefined for anything but a stand-in. Its instance cannot exist before its fields are read, as a struct's cannot. */
export function conversionOf(listed: unknown): Conversion | undefined {
  return (listed as { [CONVERSION]?: Conversion } | undefined)?.[CONVERSION];
}

/** In a format that stores objects by their fields, the packed value is the only one. */
export function packFields(conversion: Conversion, instance: object): Fields {
  return { value: conversion.pack(instance) ?? null };
}

export function unpackFields(conversion: Conversion, fields: Fields): object {
  if (Object.keys(fields).join() === "value") return conversion.unpack(fields.value) as object;
  throw new UnpackError("An object that is stored through pack has one field, named value");
}
