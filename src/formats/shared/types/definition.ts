// This folder is the table of types: what each is called, how to know its values, and how to take one apart and rebuild it.
// It knows no layout. MessagePack, RichJson and Compact each decide how to write the parts.

import { UnpackError } from "../../../core/errors.js";
import type { StructShape } from "../../../values/struct/shape.js";
import type { ShellKind } from "./shells.js";

/** What `pack` returns and `unpack` takes. */
export type Form =
  | "nothing"
  | "text"
  | "number"
  /** `pack` returns a view. `unpack` may keep what it is given. */
  | "bytes"
  /** Any one value. */
  | "value"
  /** A short array of values, which adds no step to an error's path. */
  | "parts"
  /** An array of values. */
  | "items"
  /** An array of keys and values in turn. */
  | "entries"
  /** An object, whose own enumerable properties are written. Its `toJSON` is never called. */
  | "fields";

export interface TypeDefinition {
  readonly code: number;
  /** Tells apart the types that share a code: a class's stored name, or an index. */
  readonly variant?: string | number;
  readonly name: string;
  /** One name for all the variants of a built-in type. */
  readonly family?: string;
  readonly form: Form;
  /** The class whose direct instances are this type's values. */
  readonly type?: { readonly prototype: unknown };
  /** Knows the values that no one class describes. `prototype` is this realm's. */
  readonly accepts?: (value: object, prototype: object | null) => boolean;
  /** Set if a value can be part of a cycle. */
  readonly shell?: ShellKind;
  readonly struct?: StructShape;
  /** Throws a `PackError` for a value that would not come back. */
  pack(value: unknown): unknown;
  /** Checks what a payload held, which may be anything. */
  unpack(packed: unknown): unknown;
}

/** For a value that is stored as another one. That has no tag, and no identity of its own. */
export interface StandIn {
  readonly form: "instead";
  pack(value: unknown): unknown;
}

export function malformed(name: string, expected: string): UnpackError {
  return new UnpackError(`A stored ${name} lacks ${expected}`);
}

export function textOf(name: string, packed: unknown): string {
  if (typeof packed === "string") return packed;
  throw malformed(name, "its text");
}

export function listOf(name: string, packed: unknown, length?: number): readonly unknown[] {
  if (Array.isArray(packed) && (length === undefined || packed.length === length)) return packed;
  throw malformed(name, length === undefined ? "its list" : "the right number of parts");
}

/** The constructors' own errors quote the text. */
export function construct<Value>(name: string, make: () => Value): Value {
  try {
    return make();
  } catch (cause) {
    throw new UnpackError(`The text is not a valid ${name}`, { cause });
  }
}

/** For the option `freeze`. Typed arrays cannot be frozen, and a frozen RegExp cannot search. */
export function frozen<Value>(value: Value): Value {
  return ArrayBuffer.isView(value) || value instanceof RegExp ? value : Object.freeze(value);
}
