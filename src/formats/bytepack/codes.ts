export const ARRAY = -99;
export const SINGLE_TYPE_ARRAY = -98;
export const HASH = -89;
export const NULL = 1;
export const INT8 = 3;
export const INT16 = 4;
export const INT32 = 5;
export const INT64 = 6;
export const FLOAT = 8;
export const STRING = 9;
export const SYMBOL = 10;
export const TIMESTAMP = 11;
export const DECIMAL = 22;
export const VARBINARY = 25;

/** A code is a signed byte, so it has a null too. */
export const NO_TYPE = -128;

/** The types that a payload can name. The unsigned integers have no code. */
export const CODES = {
  Array: ARRAY,
  SingleTypeArray: SINGLE_TYPE_ARRAY,
  Hash: HASH,
  Null: NULL,
  Int8: INT8,
  Int16: INT16,
  Int32: INT32,
  Int64: INT64,
  Float: FLOAT,
  String: STRING,
  Symbol: SYMBOL,
  Timestamp: TIMESTAMP,
  Decimal: DECIMAL,
  Varbinary: VARBINARY,
} as const;
