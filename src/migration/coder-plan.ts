import { castUnknown } from "../core/cast.js";
import { layersOf } from "./layers.js";
import { loadWithNotes, type Plan, redump } from "./plan.js";

/** Rewrites what is not at the current version in every layer. A refresh has to load the current payloads too. */
export function coderPlan(coder: object, refresh: boolean): Plan {
  const layers = layersOf(coder);
  if (layers.all.length === 0 && !refresh)
    throw new TypeError("migrate needs a versioned coder, or refresh: true to look inside any other");
  const methods = castUnknown(coder);
  return {
    layers,
    trustsVersions: !refresh,
    rewrite(payload, standing) {
      const loaded = loadWithNotes(() => methods.load(payload));
      const mustChange = standing === "other";
      return mustChange || loaded.outdated ? redump(loaded, methods, !mustChange) : undefined;
    },
  };
}
