// The project's codes past the typed arrays. They are append-only: stored data depends on each.

export const UNDEFINED = 78;
export const ILL_FORMED_TEXT = 79;
export const INVALID_DATE = 80;
export const BUFFER = 81;
export const DATA_VIEW = 82;
export const SEARCH_PARAMS = 83;
export const ERROR = 84;
export const TEMPORAL = 85;
export const BOXED = 86;
export const BARE_OBJECT = 87;
export const IRREGULAR_ARRAY = 88;
export const FLOAT16_ARRAY = 89;
export const INSTANCE = 90;
export const SHARED = 91;
export const REFERENCE = 92;
export const NAMED_STRUCT = 93;

export const FIRST_ADDED = UNDEFINED;
export const LAST_ADDED = REFERENCE;
