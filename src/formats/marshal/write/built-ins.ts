import { viewBytes } from "../../../core/bytes/arrays.js";
import { PackError } from "../../../core/errors.js";
import { isA } from "../../../core/realm.js";
import { EncodedString } from "../../../values/encoded-string.js";
import { Float } from "../../../values/float.js";
import { IndifferentHash, isHash } from "../../../values/hash.js";
import { RubyRegexp, toRubyRegexp } from "../../../values/regexp.js";
import { type RubyTraits, traitsOf } from "../../../values/ruby-traits.js";
import { checkCollisions } from "../../shared/collisions.js";
import { distinctKey, hasSymbolKeys } from "../../shared/hash-mapping.js";
import { INDIFFERENT_HASH } from "../../shared/rails-names.js";
import * as code from "../codes.js";
import { usualPatternEncoding } from "../spelling.js";
import { BINARY, EncodedRegexp } from "../values.js";
import { decorate, type Variable } from "./fields.js";
import type { Writer } from "./writer.js";

export interface Text {
  readonly content: string | Uint8Array;
  readonly encoding: string | undefined;
}

/** Undefined for a value that is not one of the forms of a Ruby string. */
export function textOf(value: unknown): Text | undefined {
  if (typeof value === "string") return { content: value, encoding: "UTF-8" };
  const content = viewBytes(value instanceof EncodedString ? value.bytes : value);
  const isEncoded = value instanceof EncodedString && value.encoding !== BINARY;
  return content && { content, encoding: isEncoded ? value.encoding : undefined };
}

export function writeContent(writer: Writer, { content }: Text): void {
  if (typeof content === "string") writer.sizedText(content);
  else writer.sizedBytes(content);
}

function patternOf(value: unknown): (Text & { readonly options: number }) | undefined {
  if (value instanceof EncodedRegexp) return { ...(textOf(value.source) as Text), options: value.options };
  if (!(value instanceof RubyRegexp) && !isA(value, RegExp)) return undefined;
  const { source, options } = toRubyRegexp(value as RegExp);
  return { content: source, encoding: usualPatternEncoding(source, options), options };
}

/**
 * A String, Regexp, Array or Hash, or with `className` an instance of a subclass. `owner` is what links point to.
 * Returns false, having written nothing, for any other value.
 */
export function writeBuiltIn(
  writer: Writer,
  owner: object,
  value: unknown,
  variables: readonly Variable[],
  className = value instanceof IndifferentHash ? INDIFFERENT_HASH : undefined,
): boolean {
  const pattern = patternOf(value);
  const text = pattern ?? textOf(value);
  if (!text && !Array.isArray(value) && !isHash(value) && !isA(value, Map)) return false;
  if (pattern && (pattern.options & 0xff) !== pattern.options) throw new PackError("A Regexp's options are one byte");
  writer.register(owner);
  decorate(writer, traitsOf(owner), variables, text?.encoding, () => {
    if (className !== undefined && className !== "String" && className !== "Hash") writeSubclass(writer, className);
    if (text) {
      writer.uint8(pattern ? code.REGEXP : code.STRING);
      writeContent(writer, text);
      if (pattern) writer.uint8(pattern.options);
    } else if (Array.isArray(value)) {
      writer.array(value);
    } else {
      writeHash(writer, value as object, traitsOf(value as object));
    }
  });
  return true;
}

function distinct({ settings }: Writer, collection: Set<unknown> | Map<unknown, unknown>, key: unknown): unknown {
  // These load as objects, which never merge.
  const staysWrapped =
    key instanceof Float && (settings.floats === "wrap" || (settings.exact && Number.isNaN(key.value)));
  return staysWrapped ? key : distinctKey(collection, key, settings);
}

function writeSubclass(writer: Writer, className: string): void {
  writer.uint8(code.SUBCLASS);
  writer.symbol(className);
}

function writeHash(writer: Writer, hash: object, traits: RubyTraits | undefined): void {
  const { settings } = writer;
  const type = traits?.defaultValue === undefined ? code.HASH : code.HASH_WITH_DEFAULT;
  if (traits?.compareByIdentity) writeSubclass(writer, "Hash");
  if (isHash(hash)) {
    writer.hash(type, hash, hasSymbolKeys(hash, settings));
  } else {
    const map = hash as Map<unknown, unknown>;
    checkCollisions(map);
    writer.entries(
      type,
      Array.from(map, ([key, value]) => [distinct(writer, map, key), value]),
    );
  }
  if (type === code.HASH_WITH_DEFAULT) writer.part(undefined, traits?.defaultValue);
}

/** The hash in which Ruby's Set keeps its members. */
export function writeMembers(writer: Writer, set: Set<unknown>): void {
  checkCollisions(set);
  writer.nextIndex++;
  writer.enter();
  if (traitsOf(set)?.compareByIdentity) writeSubclass(writer, "Hash");
  writer.entries(
    code.HASH_WITH_DEFAULT,
    Array.from(set, (member) => [distinct(writer, set, member), true]),
  );
  writer.uint8(code.FALSE);
  writer.leave();
}
