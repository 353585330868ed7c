import { payloadBytes } from "../core/bytes.js";

/** The first byte of a payload, or undefined if it is empty. Text survives only under an ASCII prefix. */
export function firstByte(payload: unknown): number | undefined {
  if (typeof payload === "string" && !(payload.charCodeAt(0) > 0x7f))
    return payload ? payload.charCodeAt(0) : undefined;
  return payloadBytes(payload)[0];
}

/** Text stays text, so that a binary format can say what went wrong. */
export function afterFirstByte(payload: unknown): string | Uint8Array {
  return typeof payload === "string" ? payload.slice(1) : payloadBytes(payload).subarray(1);
}
