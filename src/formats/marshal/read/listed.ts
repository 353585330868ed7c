import { UnpackError } from "../../../core/errors.js";
import { quote } from "../../../core/failures.js";
import { type Fields, setOwn } from "../../../values/hash.js";
import { shapeOf } from "../../../values/struct/shape.js";
import { keepUnknownFields, unknownFieldsOf } from "../../../values/struct/unknown-fields.js";
import { conversionOf } from "../../shared/conversion.js";
import { type Class, classNameOf } from "../../shared/ruby-options.js";
import type { Variables } from "./fields.js";
import { startsWithDigit } from "./names.js";
import type { Reader } from "./reader.js";

// How a payload reaches the classes in `classes`.

export function mismatch(listed: Class, problem: string): UnpackError {
  return new UnpackError(`${quote(classNameOf((conversionOf(listed)?.type as Class) ?? listed))} ${problem}`, {
    code: "TYPE_MISMATCH",
  });
}

/** The built-in whose state an instance has besides its properties. */
export function builtInBase({ prototype }: Class): (abstract new (...parameters: never[]) => object) | undefined {
  return [Array, Map, Set, String, RegExp, Date].find((Base) => prototype instanceof Base);
}

/** An empty instance. As in Ruby, no constructor runs. Undefined for the built-ins that cannot be filled later. */
export function allocate(listed: Class): object | undefined {
  const Base = builtInBase(listed);
  if (Base === String || Base === RegExp) return undefined;
  return Base ? Reflect.construct(Base, [], listed) : Object.create(listed.prototype);
}

/** Turns a freshly loaded string, array, Map, Set or RegExp into an instance of its listed subclass. */
export function adopt(listed: Class, value: unknown, variables: Variables): object {
  const instance: object = Object(value);
  const Base = builtInBase(listed);
  if (!Base || !(instance instanceof Base)) throw mismatch(listed, "does not extend the type that the payload holds");
  return adoptVariables(listed, Object.setPrototypeOf(instance, listed.prototype), variables);
}

export function adoptVariables(listed: Class, instance: object, variables: Variables): object {
  for (const [name, field] of Object.entries(variables.fields)) {
    if (Object.hasOwn(instance, name) || startsWithDigit(name)) throw mismatch(listed, `cannot have ${quote(name)}`);
    setOwn(instance, name, field);
  }
  return variables.mark(instance);
}

/**
 * An instance of a struct class, for the opened index. A field's check may copy its value, so a struct that can reach
 * an unfinished value is checked and filled when the whole dump has been read.
 */
export function reviveStruct(reader: Reader, index: number, listed: Class, fields: Fields, hasLinks: boolean): unknown {
  const construct = (): object => {
    const instance = shapeOf(listed)?.revive(listed, fields) as Fields;
    if (!hasLinks) return instance;
    for (const [name, field] of Object.entries(instance)) {
      if (field !== fields[name])
        reader.spend(Array.isArray(field) ? field.length : field instanceof Map ? field.size : 0);
    }
    return instance;
  };
  const { cycles } = reader;
  if (!hasLinks || !cycles?.unfilled) return reader.settle(index, construct());
  const shell = reader.settle(index, Object.create(listed.prototype)) as object;
  cycles.postponed.push(() => {
    const instance = construct();
    for (const [name, field] of Object.entries(instance)) setOwn(shell, name, field);
    keepUnknownFields(shell, unknownFieldsOf(instance));
  });
  return shell;
}
