// The code of every type. They are append-only: stored data depends on each.
// Codes 0 to 63 and 127 are Paquito's, 96 to 126 are the user's, and the rest are the project's own.

export const Code = {
  symbol: 0,
  set: 9,
  bigInt: 10,
  date: 11,
  map: 64,
  regExp: 65,
  url: 66,
  arrayBuffer: 67,
  /** And the nine after it, in the order of `TYPED_ARRAYS`. */
  firstTypedArray: 68,
  undefined: 78,
  illFormedText: 79,
  invalidDate: 80,
  buffer: 81,
  dataView: 82,
  searchParams: 83,
  error: 84,
  temporal: 85,
  box: 86,
  bareObject: 87,
  irregularArray: 88,
  float16Array: 89,
  instance: 90,
  shared: 91,
  reference: 92,
  struct: 93,
  /** Where a layout has one byte for a code, this one says that a code from 128 up follows. */
  escape: 95,
  packed: 127,
  bytes: 128,
  symbolKeyed: 129,
  bareSymbolKeyed: 130,
  symbolHash: 131,
} as const;

/** The lowest code that needs the escape. */
export const FIRST_WIDE_CODE = 128;
