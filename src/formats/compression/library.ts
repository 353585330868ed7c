// A named import of what an older Node lacks would fail as the module loads.
import library from "node:zlib";

/** `node:zlib`. Node's build loads it at the first call, so no module may call this as it loads. */
export const zlib = (): typeof library => library;
