import { quote } from "../../../core/failures.js";
import { IndifferentHash } from "../../../values/hash.js";
import { RubyClass, RubyModule, RubySubclass } from "../../../values/inert.js";
import { Range } from "../../../values/range.js";
import { traitsOf, withTraits } from "../../../values/ruby-traits.js";
import { conversionOf } from "../../shared/conversion.js";
import { INDIFFERENT_HASH } from "../../shared/rails-names.js";
import type { Class } from "../../shared/ruby-options.js";
import * as code from "../codes.js";
import { noteSpelling, usualNameEncoding } from "../spelling.js";
import { RubyClassOrModule } from "../values.js";
import { OPEN, Open } from "./cycles.js";
import { readVariables, Variables } from "./fields.js";
import type { HashForm } from "./hashes.js";
import { adopt, adoptVariables, allocate } from "./listed.js";
import { readName } from "./names.js";
import { readData, readObject, readStruct, readUserDefined, readUserMarshal } from "./objects.js";
import type { Reader } from "./reader.js";
import { loadPattern, loadString } from "./texts.js";

/** What comes before a value: `I`, then any `e`, then any `C`. */
interface Decorations {
  hasVariables: boolean;
  extendedBy?: string[];
  className?: string;
  byIdentity?: boolean;
}

/** Any value that `Reader.read` has no short way for. `first` has been read. */
export function readDecorated(reader: Reader, first: number, isMembers = false): unknown {
  const decorations: Decorations = { hasVariables: first === code.VARIABLES };
  if (decorations.hasVariables && reader.peek() === code.SYMBOL) return readName(reader, first).value();
  let type = decorations.hasVariables ? reader.uint8() : first;
  for (; type === code.EXTENDED; type = reader.uint8()) {
    decorations.extendedBy ??= [];
    decorations.extendedBy.push(readName(reader).identifier());
  }
  for (; type === code.SUBCLASS; type = reader.uint8()) {
    const className = readName(reader).identifier();
    if (className === "Hash") decorations.byIdentity = true;
    else if (decorations.className === undefined) decorations.className = className;
    else throw reader.malformed("A value has two classes");
  }
  const isHash = type === code.HASH || type === code.HASH_WITH_DEFAULT;
  const isBuiltIn = isHash || type === code.STRING || type === code.ARRAY || type === code.REGEXP;
  if ((decorations.byIdentity && !isHash) || (decorations.className !== undefined && !isBuiltIn)) {
    throw reader.malformed("A subclass's value is of the wrong type");
  }
  const value = isBuiltIn
    ? readBuiltIn(reader, type, decorations, isMembers)
    : readInstance(reader, type, decorations.hasVariables);
  const { extendedBy } = decorations;
  if (!extendedBy) return value;
  if (typeof value !== "object" || value === null) throw reader.malformed("This value cannot be extended");
  return withTraits(value, { extendedBy });
}

function readInstance(reader: Reader, type: number, hasVariables: boolean): unknown {
  switch (type) {
    case code.OBJECT:
      return hasVariables ? readObjectWithVariables(reader) : readObject(reader);
    case code.STRUCT:
      return hangVariables(reader, readStruct(reader), hasVariables);
    case code.USER_DEFINED:
      return readUserDefined(reader, hasVariables);
    case code.USER_MARSHAL:
      return hangVariables(reader, readUserMarshal(reader), hasVariables);
    case code.DATA:
      return readData(reader, hasVariables);
    case code.CLASS:
    case code.MODULE:
    case code.CLASS_OR_MODULE:
      return readConstant(reader, type, hasVariables);
    default:
      throw reader.unknownType();
  }
}

function hangVariables(reader: Reader, value: unknown, hasVariables: boolean): unknown {
  if (!hasVariables) return value;
  if (typeof value !== "object" || value === null) throw reader.malformed("This value cannot have variables");
  const variables = readVariables(reader, false);
  return hangLater(reader, value, variables);
}

/** Hangs variables on a value that may have some of its own. */
function hangLater(reader: Reader, value: object, variables: Variables): object {
  const earlier = traitsOf(value)?.fields ?? {};
  for (const [name, field] of Object.entries(variables.fields)) {
    if (Object.hasOwn(earlier, name) && earlier[name] !== field) reader.discard(`the earlier value of ${quote(name)}`);
  }
  return variables.hangOn(value);
}

/** Ruby writes the variables of a Set or a Range after the object that stands for its content. */
function readObjectWithVariables(reader: Reader): unknown {
  const object = readObject(reader);
  if (!(object instanceof Set || object instanceof Range)) return hangVariables(reader, object, true);
  const variables = readVariables(reader, false);
  noteSpelling(object, { variablesTrail: true });
  const isListed = reader.settings.nameByPrototype.has(Object.getPrototypeOf(object));
  return isListed
    ? adoptVariables(object.constructor as Class, object, variables)
    : hangLater(reader, object, variables);
}

function readConstant(reader: Reader, type: number, hasVariables: boolean): unknown {
  const name = reader.text(reader.count(1));
  const Constant = type === code.CLASS ? RubyClass : type === code.MODULE ? RubyModule : RubyClassOrModule;
  const listed = type === code.CLASS ? reader.listedClass(name) : undefined;
  const constant = conversionOf(listed)?.type ?? listed ?? new Constant(name);
  reader.objects.push(constant);
  const variables = hasVariables ? readVariables(reader, true) : undefined;
  if (variables && !variables.isEmpty) throw reader.malformed("A class has instance variables");
  const nameEncoding = variables?.encoding ?? null;
  const isUnusual = constant instanceof Constant && nameEncoding !== usualNameEncoding(name);
  if (isUnusual) noteSpelling(constant, { nameEncoding });
  return constant;
}

function readBuiltIn(reader: Reader, type: number, decorations: Decorations, isMembers: boolean): unknown {
  const { hasVariables, extendedBy, className } = decorations;
  const listed = className === undefined ? undefined : reader.listedClass(className);
  const index = reader.open(listed ? new Open(() => allocate(listed)) : OPEN);
  const isText = type === code.STRING || type === code.REGEXP;
  const length = isText ? reader.count(1) : 0;
  const bytes = isText ? reader.copy(length) : undefined;
  const options = type === code.REGEXP ? reader.uint8() : 0;
  let value: unknown;
  if (type === code.ARRAY) value = reader.readArray(false);
  else if (!isText) value = readHash(reader, type, decorations, isMembers, listed !== undefined);
  const variables = hasVariables ? readVariables(reader, isText) : new Variables();
  if (bytes && type === code.STRING) value = loadString(reader, bytes, variables.encoding);
  else if (bytes) value = loadPattern(reader, bytes, options, variables.encoding);

  if (listed && !reader.rehearsing) return reader.settle(index, adopt(listed, value, variables));
  const isSubclass = className !== undefined && !(value instanceof IndifferentHash);
  if (isSubclass || (type === code.STRING && (extendedBy || !variables.isEmpty))) {
    return reader.settle(index, variables.mark(new RubySubclass(className ?? "String", value, variables.fields)));
  }
  return reader.settle(index, variables.isEmpty ? value : variables.hangOn(value as object));
}

function readHash(reader: Reader, type: number, given: Decorations, isMembers: boolean, isListed: boolean): object {
  let loadAs: HashForm =
    isMembers && given.className === undefined ? "members" : isListed ? "map" : reader.settings.hashes;
  if (!given.byIdentity) {
    if (given.className === INDIFFERENT_HASH && !isListed) loadAs = "indifferent";
    return reader.readHash(type, loadAs);
  }
  return withTraits(reader.readHash(type, loadAs === "auto" ? "identity" : "identity map"), {
    compareByIdentity: true,
  });
}
