import { castUnknown } from "../core/cast.js";
import { UnpackError } from "../core/errors.js";
import { refuseEarlierCopies } from "./earlier-copy.js";
import { layersOf, partsOf } from "./layers.js";
import { loadWithNotes, type Plan, redump } from "./plan.js";

/** Rewrites what is not at the current version in every layer. A refresh has to load the current payloads too. */
export function coderPlan(coder: object, refresh: boolean): Plan {
  const layers = layersOf(coder);
  if (layers.all.length === 0 && !refresh)
    throw new TypeError("migrate needs a versioned coder, or refresh: true to look inside any other");
  const methods = castUnknown(coder);
  refuseEarlierCopies(coder);
  const hasForeignPart = partsOf(coder).some(({ description }) => !description);
  return {
    layers,
    trustsVersions: !refresh,
    rewrite(payload, standing) {
      const loaded = loadWithNotes(() => methods.load(payload));
      const mustChange = standing === "other";
      if (!mustChange && !loaded.outdated) return undefined;
      if (loaded.value === undefined && hasForeignPart)
        throw new UnpackError(
          "The payload loads as undefined, which may be a coder's way to say that it is unreadable",
        );
      return redump(loaded, methods, !mustChange);
    },
  };
}
