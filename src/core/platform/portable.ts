// This folder is `#platform`: buffers and text encodings, in standard JavaScript here and natively in `node.ts`.

import type { Bytes } from "../coder.js";

const decoder = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const encoder = /* @__PURE__ */ new TextEncoder();

export function allocate(length: number): Bytes {
  return new Uint8Array(length);
}

export function decodeUtf8(bytes: Uint8Array, start: number, end: number): string | undefined {
  try {
    return decoder.decode(bytes.subarray(start, end));
  } catch {
    return undefined;
  }
}

export function decodeLatin1(bytes: Uint8Array, start: number, end: number): string {
  let text = "";
  // In pieces, because a call takes a limited number of arguments.
  for (let at = start; at < end; at += 4096)
    text += String.fromCharCode(...bytes.subarray(at, Math.min(at + 4096, end)));
  return text;
}

export function encodeLatin1Into(text: string, bytes: Uint8Array, offset: number): void {
  for (let i = 0; i < text.length; i++) bytes[offset + i] = text.charCodeAt(i);
}

export function encodeUtf8(text: string): Bytes {
  return encoder.encode(text) as Bytes;
}

export function encodeUtf8Into(text: string, bytes: Uint8Array, offset: number): number {
  return encoder.encodeInto(text, bytes.subarray(offset)).written;
}

export function mayHoldReplacement(_bytes: Uint8Array, _start: number, _end: number): boolean {
  return true;
}

export function utf8Length(text: string): number {
  return encoder.encode(text).length;
}

export function encodeBase64(bytes: Uint8Array): string {
  return btoa(decodeLatin1(bytes, 0, bytes.length));
}

export function decodeBase64(text: string): Bytes {
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}

/** It never tries: under a content security policy, even a failed attempt is reported as a violation. */
export function compile(_body: string): (() => unknown) | undefined {
  return undefined;
}

/** A value that follows an action through its awaits. */
export interface AsyncScope<Value> {
  current(): Value | undefined;
  run<Result>(value: Value, action: () => Promise<Result>): Promise<Result>;
}

/** Standard JavaScript has none. */
export function newAsyncScope<Value>(): AsyncScope<Value> | undefined {
  return undefined;
}
