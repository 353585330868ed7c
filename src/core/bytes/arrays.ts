// This folder reads, writes, compares and checksums bytes, for any format.

import { allocate, encodeUtf8 } from "#platform";
import type { Bytes } from "../coder.js";
import { PackError, UnpackError } from "../errors.js";
import { typeName } from "../failures.js";

/** A view of any `Uint8Array` or `ArrayBuffer`, from any realm; undefined for anything else. */
export function viewBytes(value: unknown): Uint8Array | undefined {
  if (value instanceof Uint8Array) return value;
  const tag = Object.prototype.toString.call(value);
  if (tag === "[object ArrayBuffer]") return new Uint8Array(value as ArrayBuffer);
  return tag === "[object Uint8Array]" ? (value as Uint8Array) : undefined;
}

/** The bytes that a binary format is asked to load. */
export function payloadBytes(payload: unknown): Uint8Array {
  const bytes = viewBytes(payload);
  if (bytes) return bytes;
  const advice = typeof payload === "string" ? "; the client probably decoded the bytes as text" : "";
  throw new UnpackError(`Expected bytes, got ${typeName(payload)}${advice}`, { code: "NOT_BYTES" });
}

/** The bytes that a byte combinator is asked to dump: text counts as its UTF-8. */
export function valueBytes(value: unknown): Uint8Array {
  const bytes = typeof value === "string" ? encodeUtf8(wellFormed(value)) : viewBytes(value);
  if (bytes) return bytes;
  throw new PackError(`Expected text or bytes, got ${typeName(value)}`, { code: "NOT_BYTES" });
}

/** Encoders would replace a lone surrogate with U+FFFD, silently. */
export function wellFormed(text: string): string {
  if (text.isWellFormed()) return text;
  throw new PackError("Invalid text: lone surrogate; toWellFormed() replaces it", { code: "INVALID_TEXT" });
}

export function concatBytes(...parts: ArrayLike<number>[]): Bytes {
  return joinBytes(parts);
}

export function joinBytes(parts: readonly ArrayLike<number>[]): Bytes {
  const bytes = allocate(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    bytes.set(part, offset);
    offset += part.length;
  }
  return bytes;
}

/** One byte, then the rest. */
export function prefixByte(first: number, rest: Uint8Array): Bytes {
  const bytes = allocate(rest.length + 1);
  bytes[0] = first;
  bytes.set(rest, 1);
  return bytes;
}

/** A loaded binary value: a plain `Uint8Array` that shares nothing with the payload. */
export function copyBytes(bytes: Uint8Array, start = 0, end = bytes.length): Uint8Array<ArrayBuffer> {
  const copy = new Uint8Array(end - start);
  // A view of a small array costs more than copying it by hand.
  if (copy.length > 64) copy.set(bytes.subarray(start, end));
  else for (let i = 0; i < copy.length; i++) copy[i] = bytes[start + i];
  return copy;
}

export function startsWith(bytes: Uint8Array, prefix: ArrayLike<number>): boolean {
  if (bytes.length < prefix.length) return false;
  for (let i = 0; i < prefix.length; i++) if (bytes[i] !== prefix[i]) return false;
  return true;
}

export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && startsWith(a, b);
}
