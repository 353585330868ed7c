import { PackError } from "../../core/errors.js";
import { cannotDump, quote } from "../../core/failures.js";
import { isA, isExactly, localPrototype, tagOf } from "../../core/realm.js";
import { Complex } from "../../values/complex.js";
import { type Fields, IndifferentHash, isHash } from "../../values/hash.js";
import { RubyDataStruct, RubyObject, RubyStruct, RubySubclass } from "../../values/inert.js";
import { Range } from "../../values/range.js";
import { Rational } from "../../values/rational.js";
import { traitsOf } from "../../values/ruby-traits.js";
import { shapeOf } from "../../values/struct/shape.js";
import { Time, timeParts } from "../../values/time.js";
import { TimeWithZone } from "../../values/time-with-zone.js";
import { checkCollisions } from "../shared/collisions.js";
import { packFields } from "../shared/conversion.js";
import { distinctKey, hashEntries } from "../shared/hash-mapping.js";
import { cannotDumpInstance, checkFieldNames, checkVisibleState, hidesState } from "../shared/instances.js";
import { INDIFFERENT_HASH, TIME_WITH_ZONE } from "../shared/rails-names.js";
import { conversionFor } from "../shared/ruby-options.js";
import { TIME_VALUE, TIME_ZONE } from "./names.js";
import type { YamlSettings } from "./options.js";
import { copyOf } from "./rails-times.js";
import { isData, wrapperOf } from "./spelling.js";
import { escapeName, isUnderstood, permitTag, tagText, YamlTagged } from "./tags.js";

export type Pairs = readonly (readonly [key: unknown, value: unknown])[];

type Hash = Fields | Map<unknown, unknown>;

/** How Psych lays out a value that is not a plain scalar: a tag, and a mapping's pairs, a sequence's items or text. */
export class Layout {
  readonly tag: string;
  readonly content: Pairs | readonly unknown[] | string;
  readonly isMapping: boolean;

  constructor(tag: string, content: Layout["content"], isMapping = false) {
    this.tag = tag;
    this.content = content;
    this.isMapping = isMapping;
  }
}

/** The members of a Data. Psych writes the names `y` and `n` without the quotes that it gives such strings. */
export class Members extends Layout {}

/** An object with these names would load as one of the value model's types, or not at all. */
const RESERVED = ["Hash", "Set", "Rational", "Complex", TIME_WITH_ZONE];

const mapping = (tag: string, pairs: Pairs): Layout => new Layout(tag, pairs, true);

/** The names of fields stay strings under `keys: "symbol"`. */
const namedPairs = (fields: Fields): Pairs => hashEntries(fields, { exact: true, symbolKeys: false });

/** Only an inert object reads a symbol back as the name of a field. */
function fieldPairs(fields?: Fields): Pairs {
  if (!fields) return [];
  checkFieldNames("Yaml", fields);
  return namedPairs(fields);
}

const variables = (pairs: Pairs): Layout =>
  mapping(
    "",
    pairs.map(([name, value]) => [Symbol.for(`@${String(name)}`), value]),
  );

function tagFor(kind: string, className: string, settings: YamlSettings): string {
  if (typeof className !== "string" || className === "") throw new PackError("A Ruby object needs a class name");
  settings.permitDump(className);
  return `!ruby/${kind}:${escapeName(className)}`;
}

export function layoutOf(value: object, settings: YamlSettings): Layout {
  if (value instanceof Layout) return value;
  const extra = traitsOf(value)?.fields;
  if (conversionFor(Object.getPrototypeOf(value), settings)) return listedLayout(value, settings);
  if (Array.isArray(value) && isExactly(value, Array)) return arrayLayout(value, "Array", extra, settings);
  if (isHash(value) || isExactly(value, Map)) {
    return hashLayout(value as Hash, value instanceof IndifferentHash ? INDIFFERENT_HASH : "Hash", extra, settings);
  }
  const object = (className: string, fields: Fields): Layout =>
    mapping(tagFor("object", className, settings), [...fieldPairs(fields), ...fieldPairs(extra)]);
  if (wrapperOf(value) === "delegate") return object(TIME_VALUE, { delegate_dc_obj: copyOf(value as Time) });
  switch (localPrototype(value)) {
    case Set.prototype: {
      const set = value as Set<unknown>;
      checkCollisions(set);
      const members = Array.from(set, (member) => [distinctKey(set, member, settings), true] as const);
      return object("Set", { hash: mapping("", members) });
    }
    case TimeWithZone.prototype: {
      const { seconds, nanoseconds, utcOffset } = timeParts(value as Date);
      return object(wrapperOf(value) ? TIME_VALUE : TIME_WITH_ZONE, {
        utc: Time.at(seconds, nanoseconds),
        zone: new RubyObject(TIME_ZONE, { name: (value as TimeWithZone).zone }),
        time: Time.at(seconds + utcOffset, nanoseconds),
      });
    }
    case Rational.prototype:
      return object("Rational", {
        denominator: (value as Rational).denominator,
        numerator: (value as Rational).numerator,
      });
    case Complex.prototype:
      return object("Complex", { real: (value as Complex).real, image: (value as Complex).imaginary });
    case Range.prototype: {
      settings.permitDump("Range");
      const { begin, end, excludeEnd } = value as Range;
      return mapping("!ruby/range", fieldPairs({ begin, end, excl: excludeEnd }));
    }
    case RubyObject.prototype:
      return inertLayout(value as RubyObject, settings);
    case RubyStruct.prototype: {
      const { className, fields } = value as RubyStruct;
      if (className === "") settings.permitDump("Struct");
      const pairs = [
        ...fieldPairs(fields),
        ...fieldPairs(extra).map(([name, item]) => [`@${String(name)}`, item] as const),
      ];
      return mapping(className === "" ? "!ruby/struct" : tagFor("struct", className, settings), pairs);
    }
    case RubyDataStruct.prototype: {
      const { className, fields } = value as RubyDataStruct;
      return dataLayout(className, fieldPairs(fields), extra, settings);
    }
    case YamlTagged.prototype:
      return taggedLayout(value as YamlTagged, settings);
    case RubySubclass.prototype:
      return subclassLayout(value as RubySubclass, settings);
    default:
      return listedLayout(value, settings);
  }
}

/** What YAML writes of an object that other formats do not: a built-in's variables, and a listed class's properties. */
export function extraParts(value: object, settings: YamlSettings): unknown[] {
  const prototype = Object.getPrototypeOf(value);
  if (value instanceof YamlTagged) return [value.tag, value.value];
  const isListed = settings.nameByPrototype.has(prototype) && !shapeOf(prototype.constructor);
  return Object.entries(isListed ? value : (traitsOf(value)?.fields ?? {})).flat();
}

function arrayLayout(items: unknown[], className: string, fields: Fields | undefined, settings: YamlSettings): Layout {
  if (className === "Array" && !fields) return new Layout("", items);
  const tag = tagFor("array", className, settings);
  const pairs = fieldPairs(fields);
  if (pairs.length === 0) return new Layout(tag, items);
  return mapping(tag, fieldPairs({ internal: new Layout("", items), ivars: variables(pairs) }));
}

function entriesOf(hash: Hash, settings: YamlSettings): Pairs {
  // Another realm's Map would be taken for an object with no properties.
  return hashEntries(hash instanceof Map || isHash(hash) ? hash : new Map(hash), settings);
}

function hashLayout(hash: Hash, className: string, fields: Fields | undefined, settings: YamlSettings): Layout {
  let entries = entriesOf(hash, settings);
  if (className === "Hash" && !fields) return mapping("", entries);
  if (className === INDIFFERENT_HASH) {
    entries = entries.map(([key, value]) => [typeof key === "symbol" ? key.description : key, value]);
  }
  const pairs = fieldPairs(fields);
  if (pairs.length === 0) return mapping(tagFor("hash", className, settings), entries);
  const parts = fieldPairs({ ivars: variables(pairs), elements: mapping("", entries) });
  return mapping(tagFor("hash-with-ivars", className, settings), parts);
}

function subclassLayout(subclass: RubySubclass, settings: YamlSettings): Layout {
  const { className, value, fields } = subclass;
  if (Array.isArray(value)) return arrayLayout(value, className, fields, settings);
  if (isHash(value) || isA(value, Map)) return hashLayout(value, className, fields, settings);
  if (typeof value !== "string" && !isA(value, Uint8Array)) throw cannotDump("Yaml", subclass);
  const tag = className === "String" ? "!ruby/string" : tagFor("string", className, settings);
  const pairs = fieldPairs(fields).map(([name, item]) => [name === "str" ? "@str" : name, item] as const);
  const isBare = typeof value === "string" && pairs.length === 0 && className !== "String";
  return isBare ? new Layout(tag, value) : mapping(tag, [["str", value], ...pairs]);
}

function dataLayout(className: string, members: Pairs, fields: Fields | undefined, settings: YamlSettings): Layout {
  const ivars = fieldPairs(fields).map(([name, item]) => [`@${String(name)}`, item] as const);
  const kind = ivars.length > 0 ? "data-with-ivars" : "data";
  if (className === "") settings.permitDump("Data");
  const tag = className === "" ? `!ruby/${kind}` : tagFor(kind, className, settings);
  if (ivars.length === 0) return new Members(tag, members, true);
  return mapping(tag, fieldPairs({ members: new Members("", members, true), ivars: mapping("", ivars) }));
}

function taggedLayout(tagged: YamlTagged, settings: YamlSettings): Layout {
  const { tag, value } = tagged;
  const isSequence = Array.isArray(value) && isExactly(value, Array);
  const isMapping =
    (isHash(value) && !(value instanceof IndifferentHash)) || (isA(value, Map) && isExactly(value, Map));
  if (typeof tag !== "string" || !(typeof value === "string" || isSequence || isMapping)) {
    throw new PackError("A YamlTagged has a tag, and holds a string, an array or a plain hash");
  }
  if (isUnderstood(tag, isMapping ? "mapping" : isSequence ? "sequence" : "scalar")) {
    throw new PackError(`A value with the tag ${quote(tag)} would load as another type`);
  }
  const text = tagText(tag);
  permitTag(tag, settings.permitDump);
  return isMapping ? mapping(text, entriesOf(value as Hash, settings)) : new Layout(text, value as string | unknown[]);
}

function objectTag(className: string, settings: YamlSettings): string {
  if (RESERVED.includes(className))
    throw new PackError(`An object named ${quote(className)} would load as another type`);
  const tag = tagFor("object", className, settings);
  return className === "Object" ? "!ruby/object" : tag;
}

function inertLayout(object: RubyObject, settings: YamlSettings): Layout {
  const { className, fields } = object;
  const bare = traitsOf(object)?.bareFields ?? [];
  if (bare.length === 0) return mapping(objectTag(className, settings), namedPairs(fields));
  // Psych would set instance variables, and leave a subclass of Range, say, without its bounds.
  if (!bare.includes("mesg")) throw cannotDump("Yaml", object, ", whose fields are not instance variables");
  const { mesg = null, bt = null, ...rest } = fields;
  // Only the variables `@mesg` and `@bt` have a sigil among the fields.
  const others = fieldPairs(rest).map(([name, item]) => [String(name).replace(/^@(?=mesg$|bt$)/, ""), item] as const);
  const pairs = [...fieldPairs({ message: mesg, backtrace: bt }), ...others];
  return mapping(tagFor("exception", className, settings), pairs);
}

function listedLayout(value: object, settings: YamlSettings): Layout {
  const prototype = Object.getPrototypeOf(value);
  const className = settings.nameByPrototype.get(prototype);
  const conversion = conversionFor(prototype, settings);
  const shape = conversion ? undefined : shapeOf(prototype.constructor);
  // The state of an Error, a Map or the like is not in its properties.
  if (!conversion && (hidesState(value) || tagOf(value) !== "Object")) throw cannotDumpInstance("Yaml", value);
  if (className === undefined) {
    settings.permitDump(shape?.className ?? String(prototype.constructor?.name));
    throw shape ? cannotDump("Yaml", value, "; add its class to classes") : cannotDumpInstance("Yaml", value);
  }
  if (!shape && !conversion) checkVisibleState("Yaml", value);
  const pairs = shape
    ? shape.membersOf(value)
    : fieldPairs(conversion ? packFields(conversion, value) : (value as Fields));
  if (isData(value)) return dataLayout(className, pairs, traitsOf(value)?.fields, settings);
  return mapping(shape ? tagFor("struct", className, settings) : objectTag(className, settings), pairs);
}
