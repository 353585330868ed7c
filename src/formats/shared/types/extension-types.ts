import { valueBytes } from "../../../core/bytes/arrays.js";
import { checkChoice, checkInteger, checkOptionNames } from "../../../core/options.js";
import { isA } from "../../../core/realm.js";
import type { TypeDefinition } from "./definition.js";

/** A type under a code of the user's choice. */
export interface ExtensionType<Value = unknown, Packed = unknown> {
  /** From 0 to 127, but not 64 to 95. Paquito keeps 0 to 63 and 127, so 96 to 126 are always free. */
  readonly code: number;
  readonly type: abstract new (...parameters: never[]) => Value;
  /** With `raw`, the body is the bytes that `pack` returns. Without, it is any one value that the codec can write. */
  readonly raw?: boolean;
  /** Also takes instances of subclasses that have no type of their own. `unpack` decides what they come back as. */
  readonly subclasses?: boolean;
  pack(value: Value): Packed;
  unpack(packed: Packed): Value;
}

export function isExtensionType(entry: object): entry is ExtensionType {
  return typeof entry === "object" && "code" in entry;
}

function extensionType(extension: ExtensionType): TypeDefinition {
  checkOptionNames(extension, ["code", "type", "raw", "subclasses", "pack", "unpack"]);
  const { code, type, raw, subclasses = false } = extension;
  if ([type, extension.pack, extension.unpack].some((part) => typeof part !== "function")) {
    throw new TypeError("An extension type needs code, type, pack and unpack");
  }
  checkChoice("subclasses", subclasses, [true, false]);
  if (checkInteger("code", code, 0, 127) >= 64 && code <= 95) throw new RangeError("Codes 64 to 95 are Packrail's own");
  if ([Object, Array, String, Number, Boolean].includes(type as never)) throw alreadyListed(type);
  return {
    code,
    name: `code ${code}`,
    form: raw ? "bytes" : "value",
    type,
    accepts: subclasses ? (value) => isA(value, type) : undefined,
    pack: (value) => (raw ? valueBytes(extension.pack(value)) : extension.pack(value)),
    unpack: (packed) => extension.unpack(packed),
  };
}

export function alreadyListed(type: unknown): TypeError {
  return new TypeError(`${(type as { name: string }).name} is already among this codec's types`);
}

/** Subclasses come before their ancestors, so the first type that accepts a value is the nearest. */
export function extensionTypes(entries: readonly object[]): TypeDefinition[] {
  const ancestors = (prototype: unknown): number => (prototype ? 1 + ancestors(Object.getPrototypeOf(prototype)) : 0);
  return entries
    .filter(isExtensionType)
    .map(extensionType)
    .sort((a, b) => ancestors(b.type?.prototype) - ancestors(a.type?.prototype));
}
