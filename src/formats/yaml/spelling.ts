import { type RubyTraits, traitsOf, withTraits } from "../../values/ruby-traits.js";
import type { Class } from "../shared/ruby-options.js";

// What a loaded value cannot show of how Psych wrote it, and what Ruby needs in order to read it back the same.

const dataInstances = /* @__PURE__ */ new WeakSet<object>();
const zeroOffsets = /* @__PURE__ */ new WeakSet<object>();

/** An instance of a listed class that was loaded from a Ruby `Data`. */
export function noteData(instance: object): object {
  dataInstances.add(instance);
  return instance;
}

/** Ruby cannot load a `Data` from the tag of a struct or an object. */
export function isData(instance: object): boolean {
  const listed: Class & { readonly isData?: boolean } = Object.getPrototypeOf(instance).constructor;
  return listed?.isData === true || dataInstances.has(instance);
}

/** A time that was written with `+00:00`, which to Ruby is not one in UTC. */
export function noteZeroOffset(time: object): void {
  zeroOffsets.add(time);
}

export function hasZeroOffset(time: object): boolean {
  return zeroOffsets.has(time);
}

/** It is a trait, so that a rewrite in a format which would lose the wrapper's class is not taken for equal. */
interface WrapperTraits extends RubyTraits {
  /** How Active Record's wrapper held the time: as its one variable, or by having the fields of a TimeWithZone. */
  readonly timeValue?: "delegate" | "fields";
}

export function withWrapper<Value extends object>(time: Value, timeValue: WrapperTraits["timeValue"]): Value {
  const traits: WrapperTraits = { timeValue };
  return withTraits(time, traits);
}

export function wrapperOf(time: object): WrapperTraits["timeValue"] {
  return (traitsOf(time) as WrapperTraits | undefined)?.timeValue;
}
