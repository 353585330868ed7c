/** Spelt in hex, this is still well within the smallest default of MySQL's `max_allowed_packet`. */
export const BYTES_A_BATCH = 2 ** 20;
export const ROWS_A_BATCH = 500;

/** Rows in batches that one statement can send or fetch. A row that is larger than a batch goes alone. */
export function boundedBatches<Item>(rows: readonly Item[], sizeOf: (row: Item) => number): Item[][] {
  const batches: Item[][] = [];
  let room = 0;
  for (const row of rows) {
    const size = sizeOf(row);
    const last = batches.at(-1);
    if (last && last.length < ROWS_A_BATCH && size <= room) {
      last.push(row);
      room -= size;
    } else {
      batches.push([row]);
      room = BYTES_A_BATCH - size;
    }
  }
  return batches;
}
