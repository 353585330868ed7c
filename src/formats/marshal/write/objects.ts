import { encodeUtf8 } from "#platform";
import { viewBytes } from "../../../core/bytes/arrays.js";
import { PackError } from "../../../core/errors.js";
import { cannotDump } from "../../../core/failures.js";
import { isExactly } from "../../../core/realm.js";
import { Decimal } from "../../../values/decimal.js";
import { EncodedString } from "../../../values/encoded-string.js";
import { Float } from "../../../values/float.js";
import { isHash } from "../../../values/hash.js";
import { RubyClass, RubyModule, RubyObject, RubyStruct, RubySubclass } from "../../../values/inert.js";
import { Range } from "../../../values/range.js";
import { RubyRegexp } from "../../../values/regexp.js";
import { traitsOf } from "../../../values/ruby-traits.js";
import { Time, timeParts } from "../../../values/time.js";
import { cannotDumpInstance, checkFieldNames } from "../../shared/instances.js";
import { conversionFor } from "../../shared/ruby-options.js";
import * as code from "../codes.js";
import { libraryForm } from "../library-classes.js";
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
import { type Text, writeBuiltIn } from "./built-ins.js";
import { checkObjectForm, hungVariables, type Variable, variablesOf } from "./fields.js";
import {
  checkedText,
  placeVariables,
  writeConstant,
  writeFields,
  writeSet,
  writeUserDefined,
  writeUserMarshal,
} from "./forms.js";
import { writeConverted, writeInstance } from "./instances.js";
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
  if (!className) throw cannotDumpInstance("Marshal", value);
  const conversion = conversionFor(Object.getPrototypeOf(value), writer.settings);
  if (conversion) writeConverted(writer, value, className, conversion);
  else writeInstance(writer, value, className, listedName !== undefined);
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
    const [inside, after] = placeVariables(value, hung);
    writeFields(writer, value, code.OBJECT, "Range", [...bounds, ...inside], after);
  } else if (isExactly(value, Set)) {
    writeSet(writer, value as Set<unknown>, "Set", hung);
  } else {
    const isOwn = value instanceof EncodedString || value instanceof RubyRegexp || value instanceof EncodedRegexp;
    const isPlain = isHash(value) || viewBytes(value) || [Array, Map, RegExp].some((type) => isExactly(value, type));
    return Boolean(isOwn || isPlain) && writeBuiltIn(writer, value, value, hung);
  }
  return true;
}

/** Returns false for a value that is not a placeholder. */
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

function binary(content: Uint8Array): Text {
  return { content, encoding: undefined };
}
