import { decodeLatin1 } from "#platform";
import { UnpackError } from "../../../core/errors.js";
import { quote } from "../../../core/failures.js";
import { Decimal } from "../../../values/decimal.js";
import { type Fields, setOwn } from "../../../values/hash.js";
import { RubyObject, RubyStruct } from "../../../values/inert.js";
import { Range } from "../../../values/range.js";
import { shapeOf } from "../../../values/struct/shape.js";
import { conversionOf } from "../../shared/conversion.js";
import { objectWouldReorder } from "../../shared/hash-mapping.js";
import { type Class, revive } from "../../shared/ruby-options.js";
import { libraryLoader, loadLibraryData } from "../library-classes.js";
import type { HookedClass, InstanceHooks } from "../options.js";
import { loadTime, TIME_VARIABLES } from "../time.js";
import type { Meter } from "../time-notes.js";
import { RubyData, RubyUserDefined, RubyUserMarshal } from "../values.js";
import { Open } from "./cycles.js";
import { readVariables, Variables } from "./fields.js";
import { allocate, builtInBase, mismatch, reviveStruct } from "./listed.js";
import { readName, startsWithDigit } from "./names.js";
import type { Reader } from "./reader.js";
import { readSet } from "./sets.js";
import { loadString } from "./texts.js";

const RANGE_VARIABLES = ["excl", "begin", "end"];

/** `o`: an object and its instance variables. */
export function readObject(reader: Reader): unknown {
  const index = reader.open();
  const className = readName(reader).identifier();
  const listed = reader.listedClass(className);
  if (listed ? listed.prototype instanceof Set : className === "Set") return readSet(reader, index, className, listed);
  if (listed && !reader.rehearsing) return readListed(reader, index, listed, readFields);
  const object = new RubyObject(className);
  const isRange = className === "Range" && !listed;
  if (!isRange) reader.settle(index, object);
  const variables = readFields(reader, object.fields, true);
  if (!isRange) return variables.mark(object);
  const { begin, end, excl } = object.fields;
  if (typeof excl !== "boolean" || !RANGE_VARIABLES.every((name) => variables.bare?.has(name))) {
    return reader.settle(index, variables.mark(object));
  }
  return reader.settle(index, variables.drop(RANGE_VARIABLES).hangOn(new Range(begin, end, excl)));
}

function readFields(reader: Reader, target: object, isPlain = false): Variables {
  const variables = new Variables(target);
  reader.enter();
  const count = reader.count(2);
  for (let i = 0; i < count; i++) {
    const name = readName(reader);
    if (isPlain && !variables.bare && !name.isBare()) reader.assign(target as Fields, name.field(), reader.read());
    else variables.add(name, reader.read());
  }
  reader.leave();
  reader.checkNoRepeats(target, count);
  return variables;
}

/** `S`: a struct and its members. */
export function readStruct(reader: Reader): unknown {
  const index = reader.open();
  const className = readName(reader).identifier();
  const listed = reader.listedClass(className);
  if (listed && !reader.rehearsing) return readListed(reader, index, listed, readMembers);
  const struct = new RubyStruct(className);
  reader.settle(index, struct);
  readMembers(reader, struct.fields);
  return struct;
}

function readMembers(reader: Reader, target: object): undefined {
  const names: string[] = [];
  reader.enter();
  for (let count = reader.count(2); count > 0; count--) {
    const name = readName(reader).identifier();
    names.push(name);
    setOwn(target, name, reader.read());
  }
  reader.leave();
  reader.checkNoRepeats(target, names.length);
  if (names.some(startsWithDigit) && objectWouldReorder(names)) {
    throw new UnpackError("A struct's numeric member names would lose their order", { code: "INVALID_VALUE" });
  }
}

function readListed(
  reader: Reader,
  index: number,
  listed: Class,
  readInto: (reader: Reader, target: object) => Variables | undefined,
): unknown {
  if (shapeOf(listed)) {
    const { links } = reader;
    const fields: Fields = {};
    reader.objects[index] = new Open(() => allocate(listed));
    readInto(reader, fields);
    return reviveStruct(reader, index, listed, fields, reader.links > links);
  }
  if (conversionOf(listed)) {
    const fields: Fields = {};
    reader.objects[index] = new Open(() => undefined);
    readInto(reader, fields);
    return reader.settle(index, revive(listed, fields));
  }
  if (builtInBase(listed)) throw mismatch(listed, "extends a built-in, but the payload holds a plain object");
  const instance: object = Object.create(listed.prototype);
  reader.settle(index, instance);
  readInto(reader, instance)?.mark(instance);
  return instance;
}

function meterOf(reader: Reader): Meter {
  return (integer) => reader.spend(typeof integer === "bigint" ? integer.toString(16).length * 8 : 0);
}

/** `u`: the string of a `_dump`. Unlike any other value, it takes its index after its variables. */
export function readUserDefined(reader: Reader, hasVariables: boolean): unknown {
  const className = readName(reader).identifier();
  const bytes = reader.copy(reader.count(1));
  const variables = hasVariables ? readVariables(reader, true) : new Variables();
  const listed = reader.listedClass(className);
  let value: unknown;
  if (listed && !reader.rehearsing) {
    value = loadThroughHook(reader, listed, bytes, variables);
  } else {
    value =
      (listed ? undefined : loadLibraryString(reader, className, bytes, variables)) ??
      variables.mark(new RubyUserDefined(className, bytes, variables.encoding, variables.fields));
  }
  reader.objects.push(value);
  return value;
}

function loadThroughHook(reader: Reader, listed: HookedClass, bytes: Uint8Array, variables: Variables): unknown {
  if (!listed._load) throw mismatch(listed, "needs a static _load");
  const value = listed._load(loadString(reader, bytes, variables.encoding), variables.fields) ?? null;
  // No `_dump` can return the variables, so they stay beside the instance, unless the hook has taken them over.
  if (variables.isEmpty || (listed._load.length > 1 && !reader.settings.exact)) return value;
  if (value instanceof listed) return variables.hangOn(value);
  reader.discard(`the field ${quote(Object.keys(variables.fields)[0])}`);
  return value;
}

function loadLibraryString(reader: Reader, name: string, bytes: Uint8Array, variables: Variables): object | undefined {
  if (name === "BigDecimal") return variables.hangOn(Decimal.fromRuby(decodeLatin1(bytes, 0, bytes.length)));
  if (name !== "Time") return undefined;
  const time = loadTime(bytes, (variable) => variables.bareValue(variable), reader.settings.exact, meterOf(reader));
  return time && variables.drop(TIME_VARIABLES).hangOn(time);
}

function readPart(reader: Reader): unknown {
  reader.enter();
  const data = reader.read();
  reader.leave();
  return data;
}

/** `U`: the result of a `marshal_dump`. */
export function readUserMarshal(reader: Reader): unknown {
  const className = readName(reader).identifier();
  const listed = reader.listedClass(className);
  if (listed && !reader.rehearsing) {
    if (listed.marshalLoad) {
      const index = reader.open(new Open(() => undefined));
      return reader.settle(index, listed.marshalLoad(readPart(reader)) ?? null);
    }
    const instance = allocate(listed) as InstanceHooks | undefined;
    if (!instance?.marshalLoad) throw mismatch(listed, "needs a marshalLoad");
    reader.objects.push(instance);
    instance.marshalLoad(readPart(reader));
    return instance;
  }
  const load = listed ? undefined : libraryLoader(className);
  if (!load) {
    const object = new RubyUserMarshal(className, null);
    reader.objects.push(object);
    return Object.assign(object, { data: readPart(reader) });
  }
  const index = reader.open();
  const data = readPart(reader);
  const value = loadLibraryData(load, data, reader.settings.exact, meterOf(reader));
  return reader.settle(index, value ?? new RubyUserMarshal(className, data));
}

/** `d`: the result of a C extension's `_dump_data`. */
export function readData(reader: Reader, hasVariables: boolean): unknown {
  const object = new RubyData(readName(reader).identifier(), null);
  reader.objects.push(object);
  Object.assign(object, { data: readPart(reader) });
  return hasVariables ? readVariables(reader, false, new Variables(object.fields)).mark(object) : object;
}
