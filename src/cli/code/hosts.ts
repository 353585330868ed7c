// Caches and adapters, as the last lines of printed code.

import type { Cache } from "../../cache/cache.js";
import { CACHE_PARTS } from "../../cache/parts.js";
import { castUnknown } from "../../core/cast.js";
import { payloadText } from "../../core/text/decoding.js";
import { MemoryStore } from "../../stores/memory-store.js";
import { builtCodec, JAVASCRIPT_TYPES } from "./codec.js";
import { call, chained, construct, declared, type Expression, exported, options, written } from "./expression.js";
import { conditional } from "./merge.js";
import type { HostName } from "./steps.js";

/** A declaration, and how it reads a stored payload. */
export interface Reader {
  readonly declaration: Expression;
  readonly read: (payload: Uint8Array) => unknown;
}

const ADAPTER_NAMES = { keyvOptions: "keyv", sessionSerializer: "sessions", bentocacheSerializer: "bentocache" };

function cacheReader(coder: Expression | undefined, legacy: Expression | undefined): Reader {
  const store = written("store", () => new MemoryStore(), [{ imports: [["type Store", "packrail/stores"]] }]);
  const cache = construct("Cache", store, ...options({ coder, legacy }));
  return {
    declaration: declared("cacheIn", { ...cache, text: `(store: Store) => ${cache.text}` }),
    read: (payload) => (cache.value() as Cache)[CACHE_PARTS]().format.read(payload).open(),
  };
}

/** `name` is for the coder of values, which is left out if it is the host's default. */
export function hostReader(host: HostName, name: string, coder?: Expression, legacy?: Expression): Reader {
  const codec = builtCodec(exported(JAVASCRIPT_TYPES));
  const byDefault = host === "Cache" ? chained(codec, conditional(exported("Zlib"), 1024)) : codec;
  const given = coder && coder.text !== byDefault.text ? declared(name, coder) : undefined;
  if (host === "Cache") return cacheReader(given, legacy);
  const adapter = call(host, ...(given ? [given] : []));
  return {
    declaration: declared(ADAPTER_NAMES[host], adapter),
    read: (payload) => castUnknown(adapter.value()).load(payloadText(payload)),
  };
}
