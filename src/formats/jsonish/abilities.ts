import type { Coder } from "../../core/coder.js";
import { equal } from "../../values/equality/equal.js";
import { Float } from "../../values/float.js";

/** What some encoders keep and others, such as `JSON`, lose without a word. */
export type Ability = "wholeFloats" | "negativeZero" | "nonFinite" | "wideIntegers" | "anyKeys";

export type Abilities = (ability: Ability) => boolean;

function sampleOf(ability: Ability): unknown {
  if (ability === "wholeFloats") return new Float(1);
  if (ability === "negativeZero") return -0;
  if (ability === "nonFinite") return [Number.NaN, Infinity, -Infinity];
  if (ability === "wideIntegers") return 2n ** 53n + 1n;
  return new Map<unknown, unknown>().set(2, 0).set("1", 0).set({ a: 0 }, 0);
}

/** An encoder can be anything, so it is tried on a sample, once, when a value first needs the answer. */
export function abilitiesOf(encoder: Coder<unknown, unknown>): Abilities {
  const known: Partial<Record<Ability, boolean>> = {};
  const keeps = (ability: Ability): boolean => {
    const sample = [sampleOf(ability)];
    try {
      const loaded = encoder.load(encoder.dump(sample));
      // Whether a whole float loads as a `Float` is up to the encoder's `exact`.
      if (ability === "wholeFloats" && equal(loaded, [1])) return true;
      return equal(loaded, sample) || (ability === "negativeZero" && equal(loaded, [new Float(-0)]));
    } catch {
      return false;
    }
  };
  return (ability) => (known[ability] ??= keeps(ability));
}
