import { PackError, type UnpackError } from "../../core/errors.js";

// V8 hashes a bigint by its lowest 64 bits, so keys that share them fill a Map or Set in quadratic time.

const MAX_COLLISIONS = 4096;

const tallies = /* @__PURE__ */ new WeakMap<object, Map<bigint, number>>();

/** Counts a key on its way into a new collection, and returns how many of those before it hash alike. */
export function countCollisions(
  collection: object,
  key: bigint,
  ErrorClass: typeof PackError | typeof UnpackError,
): number {
  const low = BigInt.asUintN(64, key);
  if (low === key) return 0;
  const tally = tallies.get(collection) ?? new Map<bigint, number>();
  const count = tally.get(low) ?? 0;
  if (count === MAX_COLLISIONS) throw new ErrorClass("Too many keys have the same low 64 bits", { code: "TOO_LARGE" });
  tallies.set(collection, tally.set(low, count + 1));
  return count;
}

/** Refuses to dump a collection that a load would refuse. */
export function checkCollisions(collection: Set<unknown> | Map<unknown, unknown>): void {
  if (collection.size <= MAX_COLLISIONS) return;
  const keys = collection.keys();
  for (const key of keys) if (typeof key === "bigint") countCollisions(keys, key, PackError);
}
