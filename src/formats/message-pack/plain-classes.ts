// Classes with no hooks, which are stored by name and own properties.

import { cannotDump } from "../../core/failures.js";
import { isA, tagOf } from "../../core/realm.js";
import type { Fields } from "../../values/hash.js";
import { conversionOf } from "../shared/conversion.js";
import { conversionAdvice, hidesState, whyOpaque } from "../shared/instances.js";
import { hasPrivateFields } from "../shared/private-state.js";
import type { Class } from "../shared/ruby-options.js";
import { ERROR, INSTANCE } from "./codes.js";
import { blankError, readErrorBody, writeError } from "./errors.js";
import { readProperties } from "./properties.js";
import type { Table } from "./table.js";
import { isPackable, missingClass, type OnMissingClass, storedOtherwise } from "./user-types.js";

/** Where advice sends a codec's user. */
export const TYPES = "the types of CodecFactory.build";

/** Why listing its class would not bring an instance back, to follow its name in a message. */
export function whyNotPlain(instance: object): string | undefined {
  if (tagOf(instance) !== "Error") return whyOpaque(instance) ?? whyIncomplete(instance);
  return hasPrivateFields(Object.getPrototypeOf(instance)) ? ", which has private fields" : undefined;
}

/** The part of `whyNotPlain` that can differ between instances of one class. */
function whyIncomplete(instance: object): string | undefined {
  const values = Object.values(instance);
  if (values.length !== Reflect.ownKeys(instance).length) return ", which has hidden or symbol properties";
  return values.some((value) => typeof value === "function") ? ", which has a function as a property" : undefined;
}

function refuseIf(reason: string | undefined, instance: object): void {
  if (reason)
    throw cannotDump("This codec", instance, `${reason}${conversionAdvice(instance, TYPES)}, in place of its class`);
}

function extendsError(type: Class): boolean {
  // A prototype lacks the tag by which `isA` knows another realm's error.
  return tagOf(type.prototype) === "Object" && isA(blankError(type), Error);
}

function checkListable(name: string, type: Class): void {
  const { prototype } = type;
  if ("fromPack" in type || "asPack" in prototype)
    throw new TypeError(`${name} needs asPack() and a static fromPack()`);
  if (extendsError(type) || (prototype !== Object.prototype && !hidesState(prototype))) return;
  throw new TypeError(
    `The state of ${name} is not in its properties; list { type: ${name}, pack, unpack } in its place`,
  );
}

/** With `always`, the codes are read even where no such class is listed, so that the error names the missing one. */
export function installPlainClasses(table: Table, onMissing: OnMissingClass | undefined, always: boolean): void {
  const { classByName, nameByPrototype } = table.settings;
  const instances = new Map<string, Class>();
  const errors = new Map<string, Class>();
  for (const [name, type] of classByName) {
    if (isPackable(type) || conversionOf(type)) continue;
    checkListable(name, type);
    const storedName = nameByPrototype.get(type.prototype) as string;
    if (extendsError(type)) {
      errors.set(name, type);
      table.writers.set(type.prototype, (writer, error: Error) => {
        refuseIf(whyNotPlain(error), error);
        writeError(writer, error, storedName);
      });
      continue;
    }
    instances.set(name, type);
    let isProven = false;
    table.write<Fields>(type, INSTANCE, (writer, instance) => {
      refuseIf(isProven ? whyIncomplete(instance) : whyNotPlain(instance), instance);
      isProven = true;
      writer.name(storedName);
      writer.hashEntries(instance, false);
    });
  }

  /** Undefined where a stand-in is wanted. */
  const find = (among: Map<string, Class>, name: string): Class | undefined => {
    if (among.has(name)) return among.get(name);
    if (classByName.has(name)) throw storedOtherwise(name);
    return onMissing ? undefined : missingClass(name);
  };
  if (always || instances.size > 0) {
    table.read(INSTANCE, (reader) => {
      const name = reader.name();
      const type = find(instances, name);
      return type
        ? readProperties(reader, Object.create(type.prototype))
        : onMissing?.(name, readProperties(reader, {}));
    });
  }
  if (table.errors || errors.size > 0) {
    table.read(ERROR, (reader) =>
      readErrorBody(reader, (name) => {
        const type = find(errors, name);
        return type ? blankError(type) : Object.assign(blankError(), { class: onMissing?.(name, null) });
      }),
    );
  }
}
