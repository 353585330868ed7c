// Coders that make bytes smaller, and the dictionaries that let them do so for small records.
export { Brotli, type BrotliOptions } from "./brotli.js";
export { Gzip, type GzipOptions, Zlib, type ZlibOptions } from "./deflate.js";
export { Lz4, type Lz4Options } from "./lz4/index.js";
export { type TrainingOptions, trainDictionary } from "./training/index.js";
export { Zstd, type ZstdOptions } from "./zstd.js";
