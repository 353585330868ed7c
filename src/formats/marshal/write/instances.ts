import { cannotDump } from "../../../core/failures.js";
import { isA, tagOf } from "../../../core/realm.js";
import { traitsOf } from "../../../values/ruby-traits.js";
import { shapeOf } from "../../../values/struct/shape.js";
import { type Conversion, packFields } from "../../shared/conversion.js";
import { cannotDumpInstance, checkVisibleState } from "../../shared/instances.js";
import { hasPrivateFields } from "../../shared/private-state.js";
import * as code from "../codes.js";
import type { HookedClass, InstanceHooks } from "../options.js";
import { writeBuiltIn } from "./built-ins.js";
import { hungVariables, type Variable, variablesOf } from "./fields.js";
import { checkedText, writeFields, writeSet, writeUserDefined, writeUserMarshal } from "./forms.js";
import type { Writer } from "./writer.js";

export function writeConverted(writer: Writer, instance: object, className: string, conversion: Conversion): void {
  const fields = variablesOf(packFields(conversion, instance));
  writer.unlinkable.push(instance);
  writeFields(writer, instance, code.OBJECT, className, fields, hungVariables(traitsOf(instance)));
  writer.unlinkable.pop();
}

/** An instance of one of the user's classes. */
export function writeInstance(writer: Writer, instance: object, className: string, isListed: boolean): void {
  const traits = traitsOf(instance);
  // From the prototype, because a payload can set any property of an instance.
  const prototype = Object.getPrototypeOf(instance);
  const { marshalDump, _dump } = prototype as InstanceHooks;
  const shape = shapeOf(prototype.constructor);
  if (marshalDump) {
    const isBuiltFromData = (prototype.constructor as HookedClass).marshalLoad !== undefined;
    if (isListed && !isBuiltFromData && hasPrivateFields(prototype)) {
      throw cannotDump(
        "Marshal",
        instance,
        ", which has private fields; make its marshalLoad static, to return an instance",
      );
    }
    if (isBuiltFromData) writer.unlinkable.push(instance);
    writeUserMarshal(writer, instance, code.USER_MARSHAL, className, marshalDump.call(instance), hungVariables(traits));
    if (isBuiltFromData) writer.unlinkable.pop();
  } else if (_dump) {
    writeUserDefined(writer, instance, className, checkedText(_dump.call(instance)), hungVariables(traits));
  } else if (shape) {
    const members = shape.membersOf(instance).map(([name, member]): Variable => [name, member, true]);
    writeFields(writer, instance, code.STRUCT, className, members, hungVariables(traits));
  } else {
    writeProperties(writer, instance, className, variablesOf(instance, traits?.bareFields));
  }
}

function writeProperties(writer: Writer, instance: object, className: string, properties: Variable[]): void {
  if (hasPrivateFields(Object.getPrototypeOf(instance))) checkVisibleState("Marshal", instance);
  if (isA(instance, Set)) {
    writeSet(writer, instance, className, properties);
  } else if (Array.isArray(instance) || isA(instance, String)) {
    const named = properties.filter(([name]) => !/^\d/.test(name));
    writeBuiltIn(writer, instance, Array.isArray(instance) ? instance : instance.valueOf(), named, className);
  } else if (isA(instance, Map) || isA(instance, RegExp)) {
    writeBuiltIn(writer, instance, instance, properties, className);
  } else if (tagOf(instance) === "Object") {
    checkVisibleState("Marshal", instance);
    writeFields(writer, instance, code.OBJECT, className, properties, hungVariables(traitsOf(instance)));
  } else {
    // An Error, a Date or a typed array keeps its state where no property shows it.
    throw cannotDumpInstance("Marshal", instance);
  }
}
