import { payloadBytes } from "../core/bytes/arrays.js";
import { UnsupportedCodec } from "../core/errors.js";

/** The first byte of a payload, or undefined if it is empty. Text survives only under an ASCII prefix. */
export function firstByte(payload: unknown): number | undefined {
  return typeof payload === "string" && payload < "\x80" ? payload.codePointAt(0) : payloadBytes(payload)[0];
}

export function leadingVersion(payload: unknown): number {
  const version = firstByte(payload);
  if (version === undefined) throw new UnsupportedCodec("The data is empty");
  return version;
}

/** Text stays text, so that a binary format can say what went wrong. */
export function afterFirstByte(payload: unknown): string | Uint8Array {
  return typeof payload === "string" ? payload.slice(1) : payloadBytes(payload).subarray(1);
}
