import { checkChoice } from "../../core/options.js";
import type { Fields } from "../../values/hash.js";
import { shapeOf } from "../../values/struct/shape.js";
import {
  type Class,
  RUBY_OPTION_NAMES,
  type RubyOptions,
  type RubySettings,
  resolveRubyOptions,
} from "../shared/ruby-options.js";

export interface MarshalOptions extends RubyOptions {
  /** `"text"` also decodes binary strings that are valid UTF-8. `"bytes"` decodes no string. */
  readonly strings?: "auto" | "text" | "bytes";
  /** `"map"` loads every Hash as a `Map`. */
  readonly hashes?: "auto" | "map";
  /** `"wrap"` loads every float as a `Float`. */
  readonly floats?: "auto" | "wrap";
  /** `"wrap"` loads every Regexp as a `RubyRegexp`. */
  readonly regexps?: "auto" | "wrap";
  /** Gives the Ruby class of an instance whose class is not in `classes`. Without a name, the dump fails. */
  readonly nameUnlisted?: (instance: object) => string | null | undefined;
}

export const OPTION_NAMES = [...RUBY_OPTION_NAMES, "strings", "hashes", "floats", "regexps", "nameUnlisted"] as const;

export interface Settings extends RubySettings, Required<Omit<MarshalOptions, keyof RubyOptions>> {
  readonly hasStructs: boolean;
}

export function resolveSettings(options: MarshalOptions): Settings {
  const { nameUnlisted = () => undefined } = options;
  if (typeof nameUnlisted !== "function") throw new TypeError("nameUnlisted takes a function");
  const { exact, symbolKeys, limits, classByName, nameByPrototype } = resolveRubyOptions(options);
  for (const [name, listed] of classByName) checkHooks(name, listed);
  return {
    exact,
    symbolKeys,
    limits,
    classByName,
    nameByPrototype,
    strings: checkChoice("strings", options.strings ?? "auto", ["auto", "text", "bytes"]),
    hashes: checkChoice("hashes", options.hashes ?? "auto", ["auto", "map"]),
    floats: checkChoice("floats", options.floats ?? "auto", ["auto", "wrap"]),
    regexps: checkChoice("regexps", options.regexps ?? "auto", ["auto", "wrap"]),
    nameUnlisted,
    hasStructs: [...classByName.values()].some(shapeOf),
  };
}

/** A class that dumps through a hook must have the one that loads the result. */
function checkHooks(name: string, listed: HookedClass): void {
  const { marshalDump, marshalLoad, _dump } = listed.prototype as InstanceHooks;
  if (marshalDump) {
    if (!marshalLoad && !listed.marshalLoad) throw new TypeError(`${name} has a marshalDump but no marshalLoad`);
  } else if (_dump && !listed._load) {
    throw new TypeError(`${name} has a _dump but no static _load`);
  }
}

/** The methods that an instance of a listed class may have, as Ruby's have `marshal_dump`, `marshal_load` and `_dump`. */
export interface InstanceHooks {
  marshalDump?(): unknown;
  marshalLoad?(data: unknown): void;
  _dump?(): unknown;
}

export type HookedClass = Class & {
  marshalLoad?(data: unknown): unknown;
  _load?(data: unknown, fields: Fields): unknown;
};
