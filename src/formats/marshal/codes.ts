export const MAJOR_VERSION = 4;
export const MINOR_VERSION = 8;

// The byte that starts each value.
export const NIL = 0x30; // 0
export const TRUE = 0x54; // T
export const FALSE = 0x46; // F
export const FIXNUM = 0x69; // i
export const BIGNUM = 0x6c; // l
export const FLOAT = 0x66; // f
export const STRING = 0x22; // "
export const REGEXP = 0x2f; // /
export const SYMBOL = 0x3a; // :
export const SYMBOL_LINK = 0x3b; // ;
export const LINK = 0x40; // @
export const ARRAY = 0x5b; // [
export const HASH = 0x7b; // {
export const HASH_WITH_DEFAULT = 0x7d; // }
export const OBJECT = 0x6f; // o
export const STRUCT = 0x53; // S
export const CLASS = 0x63; // c
export const MODULE = 0x6d; // m
export const CLASS_OR_MODULE = 0x4d; // M
export const USER_DEFINED = 0x75; // u
export const USER_MARSHAL = 0x55; // U
export const DATA = 0x64; // d

// The bytes that decorate the value after them, in the order that Ruby writes them.
export const VARIABLES = 0x49; // I
export const EXTENDED = 0x65; // e
export const SUBCLASS = 0x43; // C

export const PLUS = 0x2b;
export const MINUS = 0x2d;

/** Ruby's longest name for an encoding has 63 bytes. */
export const MAX_ENCODING_NAME = 63;
