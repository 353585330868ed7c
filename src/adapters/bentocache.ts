import type { InnerCoder } from "../coders/versions.js";
import { checkOptionNames } from "../core/options.js";
import { base64Coder, parseEnvelope } from "./envelope.js";

export interface BentocacheSerializer {
  readonly serialize: (entry: unknown) => string;
  readonly deserialize: (text: string) => unknown;
}

/**
 * The `serializer` of bentocache, which stores values through a coder. It also reads plain JSON. An unreadable entry
 * throws, as with bentocache's own serializer: an expired entry in its place would be served during a grace period.
 *
 * @example
 * ```ts
 * import { BentoCache, bentostore } from "bentocache";
 * import { memoryDriver } from "bentocache/drivers/memory";
 * import { bentocacheSerializer } from "packrail/adapters";
 *
 * const stores = { main: bentostore().useL1Layer(memoryDriver()) };
 * const bento = new BentoCache({ default: "main", stores, serializer: bentocacheSerializer() });
 * await bento.set({ key: "tags", value: new Set(["sale"]) });
 * await bento.get({ key: "tags" }); // => new Set(["sale"])
 * ```
 */
export function bentocacheSerializer(
  coder?: InnerCoder,
  options: { readonly writeLegacy?: boolean } = {},
): BentocacheSerializer {
  checkOptionNames(options, ["writeLegacy"]);
  const { dump, load } = base64Coder(coder);
  return {
    serialize(entry) {
      const { value, ...rest } = entry as { value?: unknown };
      return JSON.stringify(options.writeLegacy || value === undefined ? entry : { packrail: dump(value), ...rest });
    },
    deserialize(text) {
      const { packrail, ...rest } = parseEnvelope(text);
      return packrail === undefined ? rest : { value: load(packrail), ...rest };
    },
  };
}
