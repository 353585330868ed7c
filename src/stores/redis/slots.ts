import type { Argument } from "./connection.js";

const SLOTS = 16_384;

/** CRC-16/XMODEM. */
function crc16(bytes: Uint8Array): number {
  let crc = 0;
  for (const byte of bytes) {
    const top = (crc >> 8) ^ byte;
    const mixed = top ^ (top >> 4);
    crc = ((crc << 8) ^ (mixed << 12) ^ (mixed << 5) ^ mixed) & 0xffff;
  }
  return crc;
}

/** @internal A key's slot in a cluster. If the key's first braces hold any text, only that counts. */
export function slotOf(prefix: Buffer, key: Argument): number {
  const whole = Buffer.concat([prefix, Buffer.from(key)]);
  const start = whole.indexOf("{") + 1;
  const end = start > 0 ? whole.indexOf("}", start) : -1;
  return crc16(end > start ? whole.subarray(start, end) : whole) % SLOTS;
}
