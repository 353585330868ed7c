import { sharedByCopies } from "../core/copies.js";
import type { Fields } from "./hash.js";

/** What Ruby hung on a value that has no place for it in JavaScript. */
export interface RubyTraits {
  /** A hash's default value. */
  readonly defaultValue?: unknown;
  /** The hash or set compares its keys by identity. */
  readonly compareByIdentity?: boolean;
  /** Instance variables on a built-in such as an Array, named without `@`. */
  readonly fields?: Fields;
  /** The modules that the object was extended with, outermost first. */
  readonly extendedBy?: readonly string[];
  /** The fields that Ruby names without `@`, such as an exception's `mesg`. */
  readonly bareFields?: readonly string[];
}

/** Beside the values, not in them, so that a hash with a default is still an ordinary object. */
interface Traits {
  byValue?: WeakMap<object, RubyTraits>;
}

let shared: Traits | undefined;

/** A sweep from another installed copy must see them too, or it would drop them. */
function traits(): Traits {
  shared ??= sharedByCopies<Traits>("rubyTraits");
  return shared;
}

/**
 * What Ruby had attached to a loaded value, such as a hash's default.
 *
 * @example
 * ```ts
 * import { Marshal, traitsOf, withTraits } from "packrail/marshal";
 *
 * traitsOf(Marshal.clone(withTraits({ a: 1 }, { defaultValue: 0 }))); // => { defaultValue: 0 }
 * ```
 */
export function traitsOf(value: object): RubyTraits | undefined {
  return traits().byValue?.get(value);
}

/**
 * Attaches to a value what only Ruby has a place for, such as a hash's default, and returns the same value.
 *
 * @example
 * ```ts
 * import { traitsOf, withTraits } from "packrail/marshal";
 *
 * const counts = withTraits({ a: 1 }, { defaultValue: 0 });
 * traitsOf(counts); // => { defaultValue: 0 }
 * ```
 */
export function withTraits<Value extends object>(value: Value, more: RubyTraits): Value {
  const all = traits();
  all.byValue ??= new WeakMap();
  all.byValue.set(value, { ...all.byValue.get(value), ...more });
  return value;
}
