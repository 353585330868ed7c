import { checkChoice } from "../core/format.js";
import { type LimitOptions, type Limits, resolveLimits } from "../core/limits.js";
import { type Fields, setOwn } from "./hash.js";
import type { HashRules } from "./hash-mapping.js";
import { shapeOf } from "./struct-shape.js";

/** Any class. Payloads name it by its static `className`, or else by its `name`. */
export type Class = (abstract new (...parameters: never[]) => object) & { readonly className?: string };

/** The options that every Ruby format takes. */
export interface RubyOptions extends LimitOptions {
  /** Keeps what JavaScript would blur: whole floats, other encodings and the order of numeric keys. */
  readonly exact?: boolean;
  /** With `"symbol"`, a plain object stands for a hash with symbol keys. */
  readonly keys?: "string" | "symbol";
  /** The only classes that a payload can reach: a list, or an object from Ruby's names to classes. */
  readonly classes?: readonly Class[] | Readonly<Record<string, Class>>;
}

export const RUBY_OPTION_NAMES = ["exact", "keys", "classes", "limits"] as const;

export interface RubySettings extends HashRules {
  readonly limits: Limits;
  readonly classByName: ReadonlyMap<string, Class>;
  readonly nameByPrototype: ReadonlyMap<object, string>;
}

export function classNameOf(listed: Class): string {
  // An inherited name would store a plain subclass as its parent.
  return (Object.hasOwn(listed, "className") && listed.className) || shapeOf(listed)?.className || listed.name;
}

export function resolveRubyOptions(options: RubyOptions, moreClasses: readonly Class[] = []): RubySettings {
  const { classes = [], exact = false, keys = "string" } = options;
  const classByName = new Map<string, Class>();
  const nameByPrototype = new Map<object, string>();
  const register = (listed: Class, given?: string): void => {
    if (typeof listed !== "function" || !listed.prototype) throw new TypeError("classes takes classes");
    const name = given ?? classNameOf(listed);
    if (!name) throw new TypeError("A class needs a name or a static className");
    if ((classByName.get(name) ?? listed) !== listed) throw new TypeError(`Two classes are named ${name}`);
    classByName.set(name, listed);
    // A class under several names reads them all, and writes the first.
    if (!nameByPrototype.has(listed.prototype)) nameByPrototype.set(listed.prototype, name);
  };
  for (const [name, listed] of Object.entries(classes)) register(listed, Array.isArray(classes) ? undefined : name);
  for (const listed of moreClasses) register(listed);
  return {
    exact: checkChoice("exact", exact, [true, false]),
    symbolKeys: checkChoice("keys", keys, ["string", "symbol"]) === "symbol",
    limits: resolveLimits(options.limits),
    classByName,
    nameByPrototype,
  };
}

/** An instance of a listed class with these fields. As in Ruby, no constructor or setter runs, except a struct's. */
export function revive(listed: Class, fields: Fields): object {
  const shape = shapeOf(listed);
  if (shape) return shape.revive(listed, fields);
  const instance: object = Object.create(listed.prototype);
  for (const name of Object.keys(fields)) setOwn(instance, name, fields[name]);
  return instance;
}
