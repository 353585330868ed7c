import type { Coder } from "../core/coder.js";
import { described } from "../core/description.js";
import { UnpackError } from "../core/errors.js";
import { CacheEntry, dumpSeconds, entryToDump, loadSeconds, loadVersion } from "./cache-entry.js";

/**
 * A `CacheEntry` as the array `[value, expiresAt, version]`, without trailing nulls. Chain it with any format.
 *
 * @example
 * ```ts
 * import { chain, Json } from "packrail";
 * import { CacheEntry, CacheEntryCoder } from "packrail/rails";
 *
 * chain(CacheEntryCoder, Json).dump(new CacheEntry("Wax", { version: "v2" })); // => '["Wax",null,"v2"]'
 * ```
 */
export const CacheEntryCoder: Coder<CacheEntry, unknown[], CacheEntry, unknown> = /* @__PURE__ */ described(
  {
    dump(entry) {
      const { value, expiresAt, version } = entryToDump(entry);
      const parts = [value ?? null, dumpSeconds(expiresAt), version];
      while (parts.at(-1) === null) parts.pop();
      return parts;
    },
    load(parts) {
      if (!Array.isArray(parts) || parts.length > 3)
        throw new UnpackError("A cache entry is an array of up to three parts");
      return new CacheEntry(parts[0] ?? null, { expiresAt: loadSeconds(parts[1]), version: loadVersion(parts[2]) });
    },
  },
  () => ({ name: "CacheEntryCoder" }),
);
