// The first byte of each value. docs/reference/compact.md specifies them, and stored data depends on each.

// These hold a small number in their low bits, and reach up to the next one.
export const SMALL_INTEGER = 0x00;
export const SHORT_NARROW = 0x40;
export const SHORT_WIDE = 0x80;
export const SHORT_REPEAT = 0xa0;
export const SHORT_ARRAY = 0xb0;
export const SHORT_OBJECT = 0xc0;

// These three follow `SHORT_OBJECT`, so that one range holds every object.
export const OBJECT = 0xe0;
export const NEW_SHAPE = 0xe1;
export const UNSHAPED = 0xe2;

export const NULL = 0xe3;
export const FALSE = 0xe4;
export const TRUE = 0xe5;
export const UNDEFINED = 0xe6;
export const POSITIVE = 0xe7;
export const NEGATIVE = 0xe8;
export const FLOAT = 0xe9;
export const NARROW = 0xea;
export const WIDE = 0xeb;
export const REPEAT = 0xec;
export const ARRAY = 0xed;
export const BYTES = 0xee;
export const TYPE = 0xef;
export const VARIANT = 0xf0;
export const SHARED = 0xf1;
export const REFERENCE = 0xf2;
/** Plus the number of decimal places, from 1 to `MAX_PLACES`. */
export const DECIMAL = 0xf8;
export const MAX_PLACES = 7;
export const POWERS_OF_TEN = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7];

/** An object with more names, or longer ones, is a table and not a record. It gets no shape. */
export const MAX_SHAPE_FIELDS = 128;
export const MAX_SHAPE_BYTES = 4096;

/** A loaded string may keep alive the piece of text that it was cut from, so a piece takes at most this much memory. */
export const PIECE_BYTES = 16_384;
export const WIDE_BLOCK_UNITS = PIECE_BYTES / 2;

export const isObjectTag = (tag: number): boolean => tag >= SHORT_OBJECT && tag <= UNSHAPED;
export const isArrayTag = (tag: number): boolean => (tag & 0xf0) === SHORT_ARRAY || tag === ARRAY;
