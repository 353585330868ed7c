// Caches and adapters, as the last lines of printed code.

import type { Cache } from "../../cache/cache.js";
import { CACHE_PARTS } from "../../cache/parts.js";
import { castUnknown } from "../../core/cast.js";
import { payloadText } from "../../core/text/decoding.js";
import { MemoryStore } from "../../stores/memory-store.js";
import { builtCodec, JAVASCRIPT_TYPES, TEMPORAL_POLYFILL } from "./codec.js";
import { call, construct, declared, type Expression, exported, type Options, options, written } from "./expression.js";
import { merge, type Style } from "./merge.js";
import { type HostName, isCompact, needsOf, type Path } from "./steps.js";
import { typesOption } from "./typed.js";

/** A declaration, and how it reads a stored payload. */
export interface Reader {
  readonly declaration: Expression;
  readonly read: (payload: Uint8Array) => unknown;
}

const ADAPTER_NAMES = { keyvOptions: "keyv", sessionSerializer: "sessions", bentocacheSerializer: "bentocache" };

/** Whether a `Cache` that is given no coder writes this path, once it is given the user's types. */
export function isCacheDefault([host, flag, ...rest]: Path): boolean {
  if (host.kind !== "host" || host.name !== "Cache") return false;
  // A raw value goes through no coder.
  if (!flag) return true;
  if (flag.kind !== "flag") return false;
  const [compressor, format] = flag.isSet ? rest : [undefined, ...rest];
  const usual = host.entryFormat === 2 ? "Lz4" : "Zlib";
  if (compressor && (compressor.kind !== "compressor" || compressor.name !== usual || compressor.dictionary))
    return false;
  if (host.entryFormat === 2)
    return format?.kind === "typed" && isCompact(format) && !format.dictionary && !format.needs.references;
  const isJavaScript = (type: string): boolean => type === JAVASCRIPT_TYPES || type === TEMPORAL_POLYFILL;
  return format?.kind === "codec" && format.needs.types.every(isJavaScript) && !format.needs.references;
}

function cacheReader(given: Options): Reader {
  const store = written("store", () => new MemoryStore(), [{ imports: [["type Store", "packrail/stores"]] }]);
  const cache = construct("Cache", store, ...options(given));
  return {
    declaration: declared("cacheIn", { ...cache, text: `(store: Store) => ${cache.text}` }),
    read: (payload) => (cache.value() as Cache)[CACHE_PARTS]().format.read(payload).open(),
  };
}

/** All the paths start with the host. `name` is for the coder of values, which is left out if it is the default. */
export function hostReader(
  host: HostName,
  paths: readonly Path[],
  style: Style,
  name: string,
  legacy?: Expression,
): Reader {
  if (paths.every(isCacheDefault)) return cacheReader({ types: typesOption(needsOf(paths), style.standIns), legacy });
  const coder = merge(
    paths.map((path) => path.slice(1)),
    style,
  );
  if (host === "Cache") return cacheReader({ coder: coder && declared(name, coder), legacy });
  const isDefault = !coder || coder.text === builtCodec(exported(JAVASCRIPT_TYPES)).text;
  const adapter = call(host, ...(isDefault ? [] : [declared(name, coder)]));
  return {
    declaration: declared(ADAPTER_NAMES[host], adapter),
    read: (payload) => castUnknown(adapter.value()).load(payloadText(payload)),
  };
}
