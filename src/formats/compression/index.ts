// Coders that make bytes smaller, and the dictionaries that let them do so for small records.
export { Brotli } from "./brotli.js";
export { Gzip, Zlib } from "./deflate.js";
export { trainDictionary } from "./training/index.js";
export { Zstd } from "./zstd.js";
