// The first byte of each object in a binary list. From INTEGER on, its low four bits are a size.
export const NULL = 0x00;
export const FALSE = 0x08;
export const TRUE = 0x09;
export const PLAIN_URL = 0x0c;
export const BASED_URL = 0x0d;
export const UUID = 0x0e;
export const INTEGER = 0x10;
export const REAL = 0x20;
export const DATE = 0x30;
export const DATA = 0x40;
export const ASCII = 0x50;
export const UTF16 = 0x60;
export const UTF8 = 0x70;
export const UID = 0x80;
export const ARRAY = 0xa0;
export const ORDERED_SET = 0xb0;
export const SET = 0xc0;
export const DICTIONARY = 0xd0;

/** In place of a size: an integer object follows with the count. */
export const LONG_COUNT = 0x0f;
/** An integer has 2 ** size bytes. */
export const MAX_INTEGER_SIZE = 7;

export const HEADER_LENGTH = 8;
export const TRAILER_LENGTH = 32;
