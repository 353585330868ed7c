const HEX_DIGITS = "0123456789abcdef";

export function bytesToHex(bytes: Uint8Array, start = 0, end = bytes.length): string {
  let hex = "";
  for (let at = start; at < end; at++) hex += HEX_DIGITS[bytes[at] >> 4] + HEX_DIGITS[bytes[at] & 15];
  return hex;
}

/** The caller has checked the digits. */
export function hexToBytes(hex: string): Uint8Array {
  const digit = (at: number): number => (hex.charCodeAt(at) & 15) + (hex.charCodeAt(at) >> 6) * 9;
  const bytes = new Uint8Array(hex.length / 2);
  for (let i = 0; i < bytes.length; i++) bytes[i] = digit(i * 2) * 16 + digit(i * 2 + 1);
  return bytes;
}
