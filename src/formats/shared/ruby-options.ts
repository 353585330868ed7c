import type { Description } from "../../core/description.js";
import { type LimitOptions, type Limits, resolveLimits } from "../../core/limits.js";
import { checkChoice } from "../../core/options.js";
import { type Fields, setOwn } from "../../values/hash.js";
import { shapeOf } from "../../values/struct/shape.js";
import { type Conversion, conversionOf, standInFor, unpackFields } from "./conversion.js";
import type { HashRules } from "./hash-mapping.js";
import { typeFacts } from "./types/facts.js";

/** Any class. Payloads name it by its static `className`, or else by its `name`. */
export type Class = (abstract new (...parameters: never[]) => object) & { readonly className?: string };

/** The options that every Ruby format takes. */
export interface RubyOptions extends LimitOptions {
  /** Keeps what JavaScript would blur: whole floats, other encodings and the order of numeric keys. */
  readonly exact?: boolean;
  /** With `"symbol"`, a plain object stands for a hash with symbol keys. */
  readonly keys?: "string" | "symbol";
  /** The only classes that a payload can reach: a list, or an object from Ruby's names to classes. */
  readonly classes?: readonly (Class | Conversion)[] | Readonly<Record<string, Class | Conversion>>;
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

export function resolveRubyOptions(
  options: RubyOptions,
  moreClasses: readonly (Class | Conversion)[] = [],
): RubySettings {
  const { classes = [], exact = false, keys = "string" } = options;
  const classByName = new Map<string, Class>();
  const nameByPrototype = new Map<object, string>();
  const register = (listed: Class | Conversion, given?: string): void => {
    const conversion = typeof listed === "object" && listed && "type" in listed ? listed : undefined;
    const type = (conversion?.type ?? listed) as Class;
    if (typeof type !== "function" || !type.prototype) throw new TypeError("classes takes classes");
    const name = given ?? conversion?.className ?? classNameOf(type);
    if (!name) throw new TypeError("A class needs a name or a static className");
    const taken = classByName.get(name);
    if (taken && (conversionOf(taken) ?? taken) !== listed) throw new TypeError(`Two classes are named ${name}`);
    classByName.set(name, conversion ? standInFor(conversion) : type);
    // A class under several names reads them all, and writes the first.
    if (!nameByPrototype.has(type.prototype)) nameByPrototype.set(type.prototype, name);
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

/** A format's name, with the classes and struct shapes that it was given. */
export function describeRubyFormat(name: string, settings: RubySettings): Description {
  return { name, ...typeFacts([], settings) };
}

/** A writer asks this first: a conversion outranks a class's own hooks, and whatever built-in it extends. */
export function conversionFor(prototype: object, settings: RubySettings): Conversion | undefined {
  return conversionOf(settings.classByName.get(settings.nameByPrototype.get(prototype) as string));
}

/** An instance of a listed class with these fields. As in Ruby, no constructor or setter runs, except a struct's. */
export function revive(listed: Class, fields: Fields): object {
  const shape = shapeOf(listed);
  if (shape) return shape.revive(listed, fields);
  const conversion = conversionOf(listed);
  if (conversion) return unpackFields(conversion, fields);
  const instance: object = Object.create(listed.prototype);
  for (const name of Object.keys(fields)) setOwn(instance, name, fields[name]);
  return instance;
}
