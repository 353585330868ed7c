import { type Clues, type Finding, NOTHING, withWholeArray } from "./finding.js";

export const UNKNOWN_FORMAT = "The input is in no format that Packrail knows";

/** A signature that the given secret does not fit is a failure. One that nobody asked to verify is not. */
export function obstacleIn({ obstacle, unverified }: Finding, { secrets = [] }: Clues): Finding["obstacle"] {
  return obstacle ?? (secrets.length > 0 ? unverified : undefined);
}

/** The finding of a payload whose value is needed. */
export function readable(found: Finding, clues: Clues): Finding {
  const problem = found.damage?.error ?? obstacleIn(found, clues);
  const layer = found.damage || found.obstacle ? `${found.layers.at(-1)?.name}: ` : "";
  if (problem) throw new Error(layer + problem.message);
  if (found.confidence === NOTHING) throw new Error(UNKNOWN_FORMAT);
  if (found.bookkeeping) throw new Error(`${found.bookkeeping}. It holds none of your data`);
  return withWholeArray(found);
}
