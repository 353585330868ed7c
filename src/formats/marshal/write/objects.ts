import { encodeUtf8 } from "#platform";
import { viewBytes } from "../../../core/bytes.js";
import { PackError } from "../../../core/errors.js";
import { cannotDump } from "../../../core/failures.js";
import { Decimal } from "../../../values/decimal.js";
import { EncodedString } from "../../../values/encoded-string.js";
import { Float } from "../../../values/float.js";
import { isHash } from "../../../values/hash.js";
import { RubyClass, RubyModule, RubyObject, RubyStruct, RubySubclass } from "../../../values/inert.js";
import { checkFieldNames, isExactly } from "../../../values/instances.js";
import { Range } from "../../../values/range.js";
import { RubyRegexp } from "../../../values/regexp.js";
import { shapeOf } from "../../../values/struct-shape.js";
import { Time, timeParts } from "../../../values/time.js";
import { traitsOf } from "../../../values/traits.js";
import * as code from "../codes.js";
import { libraryForm } from "../library-classes.js";
import type { HookedClass, InstanceHooks } from "../options.js";
import { dumpTime } from "../time.js";
import { notesOf } from "../time-notes.js";
import {
  EncodedRegexp,
  EncodedSymbol,
  RubyClassOrModule,
  RubyData,
  RubyUserDefined,
  RubyUserMarshal,
} from "../values.js";
import { isBuiltIn, type Text, textOf, writeBuiltIn, writeContent, writeMembers } from "./built-ins.js";
import {
  checkObjectForm,
  decorate,
  hungVariables,
  type Variable,
  variablesOf,
  writeNamed,
  writeVariables,
} from "./fields.js";
import type { Writer } from "./writer.js";

/** Any object that `Writer.write` has no short way for. */
export function writeOther(writer: Writer, value: object): void {
  const { nameByPrototype, nameUnlisted } = writer.settings;
  if (typeof value === "function") {
    const name = nameByPrototype.get(value.prototype);
    if (name === undefined) throw cannotDump("Marshal", value);
    writeConstant(writer, value, code.CLASS, name);
    return;
  }
  const listedName = nameByPrototype.get(Object.getPrototypeOf(value));
  if (listedName === undefined && (writeValue(writer, value) || writeInert(writer, value))) return;
  const className = listedName ?? nameUnlisted(value);
  if (!className) throw cannotDump("Marshal", value, "; add its class to classes");
  writeInstance(writer, value, className);
}

/** The types of the value model. Returns false for any other. */
function writeValue(writer: Writer, value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  const hung = hungVariables(traitsOf(value));
  const form = libraryForm(value);
  if (form) {
    writeUserMarshal(writer, value, code.USER_MARSHAL, form.className, form.data, hung);
  } else if (prototype === Float.prototype) {
    writer.float((value as Float).value);
  } else if (prototype === Time.prototype || isExactly(value, Date)) {
    const { bytes, variables } = dumpTime(timeParts(value as Date), notesOf(value));
    writeUserDefined(writer, value, "Time", binary(bytes), [...variablesOf(variables, "all"), ...hung]);
  } else if (prototype === Decimal.prototype) {
    writeUserDefined(writer, value, "BigDecimal", binary(encodeUtf8((value as Decimal).toRuby())), hung);
  } else if (prototype === Range.prototype) {
    const { begin, end, excludeEnd } = value as Range;
    const bounds = variablesOf({ excl: Boolean(excludeEnd), begin, end }, "all");
    writeFields(writer, value, code.OBJECT, "Range", [...bounds, ...hung], []);
  } else if (isExactly(value, Set)) {
    writeSet(writer, value as Set<unknown>, "Set", hung);
  } else {
    const isOwn = value instanceof EncodedString || value instanceof RubyRegexp || value instanceof EncodedRegexp;
    const isPlain = isHash(value) || viewBytes(value) || [Array, Map, RegExp].some((type) => isExactly(value, type));
    return Boolean(isOwn || isPlain) && writeBuiltIn(writer, value, value, hung);
  }
  return true;
}

/** Returns false for a value that is not inert. */
function writeInert(writer: Writer, value: object): boolean {
  const traits = traitsOf(value);
  const own = (fields: object): Variable[] => variablesOf(fields, traits?.bareFields);
  if (value instanceof RubyObject) {
    checkObjectForm(value);
    writeFields(writer, value, code.OBJECT, value.className, own(value.fields), hungVariables(traits));
  } else if (value instanceof RubyStruct) {
    checkFieldNames("Marshal", value.fields);
    const members = Object.entries(value.fields).map(([name, member]): Variable => [name, member, true]);
    writeFields(writer, value, code.STRUCT, value.className, members, hungVariables(traits));
  } else if (value instanceof RubySubclass) {
    if (!writeBuiltIn(writer, value, value.value, own(value.fields), value.className)) {
      throw new PackError("A RubySubclass holds a string, a pattern, an array or a hash");
    }
  } else if (value instanceof RubyUserDefined) {
    const text = checkedText(value.encoding === null ? value.bytes : new EncodedString(value.encoding, value.bytes));
    writeUserDefined(writer, value, value.className, text, own(value.fields));
  } else if (value instanceof RubyUserMarshal) {
    writeUserMarshal(writer, value, code.USER_MARSHAL, value.className, value.data, hungVariables(traits));
  } else if (value instanceof RubyData) {
    writeUserMarshal(writer, value, code.DATA, value.className, value.data, own(value.fields));
  } else if (value instanceof EncodedSymbol) {
    writer.encodedSymbol(value);
  } else if (value instanceof RubyClassOrModule) {
    writeConstant(writer, value, code.CLASS_OR_MODULE, value.name);
  } else if (value instanceof RubyModule) {
    writeConstant(writer, value, code.MODULE, value.name);
  } else if (value instanceof RubyClass) {
    writeConstant(writer, value, code.CLASS, value.name);
  } else {
    return false;
  }
  return true;
}

function writeConstant(writer: Writer, constant: object, type: number, name: string): void {
  if (typeof name !== "string") throw new PackError("A name is not a string");
  writer.register(constant);
  decorate(writer, traitsOf(constant), [], undefined, () => {
    writer.uint8(type);
    writer.sizedText(name);
  });
}

/** An instance of one of the user's classes. */
function writeInstance(writer: Writer, instance: object, className: string): void {
  const traits = traitsOf(instance);
  // From the prototype, because a payload can set any property of an instance.
  const prototype = Object.getPrototypeOf(instance);
  const { marshalDump, _dump } = prototype as InstanceHooks;
  const shape = shapeOf(prototype.constructor);
  if (marshalDump) {
    const isBuiltFromData = (prototype.constructor as HookedClass).marshalLoad !== undefined;
    if (isBuiltFromData) writer.unlinkable.push(instance);
    writeUserMarshal(writer, instance, code.USER_MARSHAL, className, marshalDump.call(instance), hungVariables(traits));
    if (isBuiltFromData) writer.unlinkable.pop();
  } else if (_dump) {
    writeUserDefined(writer, instance, className, checkedText(_dump.call(instance)), []);
  } else if (shape) {
    const members = shape.valuesOf(instance).map((member, i): Variable => [shape.names[i], member, true]);
    writeFields(writer, instance, code.STRUCT, className, members, hungVariables(traits));
  } else {
    writeProperties(writer, instance, className, variablesOf(instance, traits?.bareFields));
  }
}

function writeProperties(writer: Writer, instance: object, className: string, properties: Variable[]): void {
  if (instance instanceof Set) {
    writeSet(writer, instance, className, properties);
  } else if (Array.isArray(instance) || instance instanceof String) {
    const named = properties.filter(([name]) => !/^\d/.test(name));
    writeBuiltIn(writer, instance, Array.isArray(instance) ? instance : instance.valueOf(), named, className);
  } else if (instance instanceof Map || instance instanceof RegExp) {
    writeBuiltIn(writer, instance, instance, properties, className);
  } else if (isBuiltIn(instance, "Object")) {
    writeFields(writer, instance, code.OBJECT, className, properties, hungVariables(traitsOf(instance)));
  } else {
    // An Error, a Date or a typed array keeps its state where no property shows it.
    throw cannotDump("Marshal", instance, "; give its class a marshalDump and a marshalLoad");
  }
}

function binary(content: Uint8Array): Text {
  return { content, encoding: undefined };
}

function checkedText(data: unknown): Text {
  const text = textOf(data);
  if (text) return text;
  throw new PackError("The data of a _dump is a string or bytes");
}

/** `o` or `S`: a class's name and a list of named values. */
function writeFields(
  writer: Writer,
  owner: object,
  type: number,
  className: string,
  fields: readonly Variable[],
  hung: readonly Variable[],
): void {
  writer.register(owner);
  decorate(writer, traitsOf(owner), hung, undefined, () => {
    writer.uint8(type);
    writer.symbol(className);
    // Even an empty object is one level deep.
    writer.enter();
    writer.leave();
    writeVariables(writer, fields);
  });
}

function writeSet(writer: Writer, set: Set<unknown>, className: string, variables: readonly Variable[]): void {
  if (variables.some(([name, , isBare]) => name === "hash" && !isBare)) {
    throw new PackError("A Set cannot have a field named hash");
  }
  writer.register(set);
  decorate(writer, traitsOf(set), [], undefined, () => {
    writer.uint8(code.OBJECT);
    writer.symbol(className);
    writer.long(variables.length + 1);
    writer.variable("hash");
    writeMembers(writer, set);
    writeNamed(writer, variables);
  });
}

/** Ruby numbers a `_dump` after its variables. */
function writeUserDefined(writer: Writer, owner: object, className: string, text: Text, variables: Variable[]): void {
  decorate(writer, traitsOf(owner), variables, text.encoding, () => {
    writer.uint8(code.USER_DEFINED);
    writer.symbol(className);
    writeContent(writer, text);
  });
  writer.register(owner);
}

/** `U` or `d`: a class's name and one value. */
function writeUserMarshal(
  writer: Writer,
  owner: object,
  type: number,
  className: string,
  data: unknown,
  variables: readonly Variable[],
): void {
  writer.register(owner);
  decorate(writer, traitsOf(owner), variables, undefined, () => {
    writer.uint8(type);
    writer.symbol(className);
    writer.part(undefined, data);
  });
}
