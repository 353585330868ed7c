/** A list in pieces of at most `size`, since a command or a statement takes only so many arguments. */
export function batchesOf<Item>(items: readonly Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

/** Clients would send a plain Uint8Array as the text "0,255,128". */
export const toBuffer = (bytes: Uint8Array | string): Buffer => (Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes));
