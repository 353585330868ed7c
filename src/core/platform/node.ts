import { AsyncLocalStorage } from "node:async_hooks";
import { Buffer, isAscii, isUtf8, transcode } from "node:buffer";
import type { Bytes } from "../coder.js";
import type { AsyncScope } from "./portable.js";

interface Slices {
  utf8Slice(this: Uint8Array, start: number, end: number): string;
  latin1Slice(this: Uint8Array, start: number, end: number): string;
  utf8Write(this: Uint8Array, text: string, offset: number, length: number): number;
  latin1Write(this: Uint8Array, text: string, offset: number, length: number): number;
}

// These take any Uint8Array, and skip the argument handling of `toString` and `write`.
const { utf8Slice, latin1Slice, utf8Write, latin1Write } = Buffer.prototype as Slices;

const [major, minor] = /* @__PURE__ */ process.versions.node.split(".").map(Number);

// On long text, Node's vectorized transcoder repays its copy: it is up to three times as fast as V8's own code. From
// Node 24.14 the plain decoder is vectorized too. For encoding it was measured to pay only on Node 24.
const TRANSCODED_LENGTH = 2048;
const transcodesToDecode = major < 24 || (major === 24 && minor < 14);
const transcodesToEncode = major === 24;

const REPLACEMENT = /* @__PURE__ */ Buffer.from("\ufffd");

/** Bytes whose content is unspecified until written. */
export function allocate(length: number): Bytes {
  return Buffer.allocUnsafe(length);
}

/** Undefined if the bytes are not UTF-8. A leading U+FEFF is kept. */
export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string | undefined {
  if (transcodesToDecode && end - start >= TRANSCODED_LENGTH && end - start <= 1 << 24 && transcode) {
    const view = bytes.subarray(start, end);
    if (isAscii(view)) return latin1Slice.call(bytes, start, end);
    return isUtf8(view) ? transcode(view, "utf8", "utf16le").toString("utf16le") : undefined;
  }
  const text = utf8Slice.call(bytes, start, end);
  return text.includes("\ufffd") && !isUtf8(bytes.subarray(start, end)) ? undefined : text;
}

export function decodeLatin1(bytes: Uint8Array, start: number, end: number): string {
  return latin1Slice.call(bytes, start, end);
}

/** The text has no character past U+00FF, and there is room for it. */
export function encodeLatin1Into(text: string, bytes: Uint8Array, offset: number): void {
  latin1Write.call(bytes, text, offset, text.length);
}

export function encodeUtf8(text: string): Bytes {
  return Buffer.from(text);
}

/** Whether the text has a character past U+00FF, without which the plain encoder is quick. */
function isWide(text: string): boolean {
  const found = /[^\0-\xff]/.test(text);
  // The engine keeps the subject of the last match alive.
  return found && /^/.test("");
}

/** Undefined for a lone surrogate. */
function transcodeToUtf8(text: string): Uint8Array | undefined {
  try {
    return transcode(Buffer.from(text, "utf16le"), "utf16le", "utf8");
  } catch {
    return undefined;
  }
}

/** Another runtime's transcoder might put something else in a lone surrogate's place. */
let transcoderIsStrict: boolean | undefined;

/** Returns how many bytes it wrote. */
export function encodeUtf8Into(text: string, bytes: Uint8Array, offset: number): number {
  if (transcodesToEncode && text.length >= TRANSCODED_LENGTH && text.length <= 1 << 17 && isWide(text)) {
    transcoderIsStrict ??= ["a\ud800", "\ud800a", "\udc00"].every((lone) => !transcodeToUtf8(lone));
    const encoded = transcoderIsStrict && transcodeToUtf8(text);
    if (encoded) {
      bytes.set(encoded, offset);
      return encoded.length;
    }
  }
  return utf8Write.call(bytes, text, offset, Math.min(bytes.length - offset, 0x7fffffff));
}

/** False only if encoding replaced nothing. On long text, this search is far quicker than `isWellFormed`. */
export function mayHoldReplacement(bytes: Uint8Array, start: number, end: number): boolean {
  return end - start < 512 || Buffer.prototype.includes.call(bytes.subarray(start, end), REPLACEMENT);
}

export function utf8Length(text: string): number {
  return Buffer.byteLength(text);
}

export function encodeBase64(bytes: Uint8Array): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("base64");
}

/** The caller has checked the text. */
export function decodeBase64(text: string): Bytes {
  return Buffer.from(text, "base64");
}

/** A function with this body. Undefined where the process forbids generating code. */
export function compile(body: string): (() => unknown) | undefined {
  try {
    return new Function(body) as () => unknown;
  } catch {
    return undefined;
  }
}

/** Before Node 24, a storage that is in use slows down every promise of the process. */
function rest(storage: AsyncLocalStorage<unknown>): void {
  try {
    storage.disable();
  } catch {
    // A runtime that imitates Node may refuse, and has no such cost.
  }
}

export function newAsyncScope<Value>(): AsyncScope<Value> | undefined {
  const storage = new AsyncLocalStorage<Value>();
  let running = 0;
  return {
    current: () => (running > 0 ? storage.getStore() : undefined),
    async run(value, action) {
      running++;
      try {
        return await storage.run(value, action);
      } finally {
        if (--running === 0 && major < 24) rest(storage);
      }
    },
  };
}
