import { encodeUtf8 } from "#platform";
import { ByteReader } from "../../core/bytes/reader.js";
import { UnpackError } from "../../core/errors.js";
import type { Fields } from "../../values/hash.js";
import { wideExample } from "../shared/wide-objects.js";
import type { ShapeConstructor } from "./constructors.js";
import { MAX_SHAPE_BYTES, MAX_SHAPE_FIELDS } from "./tags.js";
import { readVarint, varintLength, writeVarint } from "./varint.js";

/** Each name's length and UTF-8. Undefined for names that no shape can have. */
export function encodeNames(names: readonly string[]): Uint8Array | undefined {
  const units = names.reduce((sum, name) => sum + name.length, 0);
  if (names.length > MAX_SHAPE_FIELDS || units > MAX_SHAPE_BYTES) return undefined;
  if (!names.every((name) => name.isWellFormed())) return undefined;
  const encoded = names.map(encodeUtf8);
  const bytes = new Uint8Array(encoded.reduce((sum, { length }) => sum + varintLength(length) + length, 0));
  let at = 0;
  for (const name of encoded) {
    at = writeVarint(bytes, at, name.length);
    bytes.set(name, at);
    at += name.length;
  }
  return bytes.length > MAX_SHAPE_BYTES ? undefined : bytes;
}

export function decodeNames(bytes: Uint8Array, start: number, end: number): string[] {
  const reader = new ByteReader(bytes, start, end);
  const names: string[] = [];
  while (reader.position < end && names.length < MAX_SHAPE_FIELDS) names.push(reader.text(readVarint(reader)));
  if (reader.position < end || end - start > MAX_SHAPE_BYTES)
    throw new UnpackError("A shape has too many names, or too long ones", { offset: start });
  return names;
}

/** One text for each list of names. */
export const shapeKey = (names: readonly string[]): string => JSON.stringify(names);

export const repeatedName = (): UnpackError => new UnpackError("An object has the same name twice");

const isIndex = (name: string): boolean => name.charCodeAt(0) <= 0x39 && /^\d+$/.test(name);

/** The names that objects have, in order, and what a reader has learned about building them. */
export class Shape {
  declare readonly names: readonly string[];
  /** What each further object of this shape counts towards `maxBytes`. */
  declare readonly size: number;
  /** Plain assignment will do: no name is an index, or one that objects inherit. */
  declare readonly isOrdinary: boolean;
  /** How many objects have been read without a constructor. */
  declare uses: number;
  declare Constructor: ShapeConstructor | undefined;
  /** See `wideExample`. */
  declare example: object | undefined;

  /** Without a size, it serves one object and is not worth a closer look. */
  constructor(names: readonly string[], size?: number) {
    this.isOrdinary = size !== undefined && !names.some((name) => isIndex(name) || name in Object.prototype);
    this.names = this.isOrdinary ? interned(names) : names;
    this.size = size ?? 0;
    this.uses = 0;
    this.Constructor = undefined;
    this.example = this.isOrdinary ? wideExample(names) : undefined;
  }
}

/** The engine's own copies of the names, which it compares by address. */
function interned(names: readonly string[]): string[] {
  const table: Fields = Object.create(null);
  for (const name of names) table[name] = true;
  const keys = Object.keys(table);
  if (keys.length < names.length) throw repeatedName();
  return keys;
}

const FAR_INDEX = 2 ** 32 - 2;

/** For the name "1000" alone, V8 would set aside 12 KB of slots. Once it has seen a far index, it uses a table. */
export function blankFor(names: readonly string[]): Fields {
  const object: Fields = {};
  if (names.some((name) => isIndex(name) && Number(name) > 8 * names.length)) {
    object[FAR_INDEX] = null;
    delete object[FAR_INDEX];
  }
  return object;
}
