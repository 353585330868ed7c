import { PackError, UnpackError } from "../../core/errors.js";
import { quote, within } from "../../core/failures.js";
import { noteOutdated } from "../../core/load-notes.js";
import { type Fields, isHash } from "../hash.js";
import type { Definition } from "./definition.js";
import { type Field, FieldMismatch, isUsual } from "./field.js";
import { canBeLeftOut, explain, namesOfDigest, reviveCurrent, storedShapes } from "./reviving.js";
import { SHAPE, type StructShape } from "./shape.js";
import { keepUnknownFields, unknownFieldsOf } from "./unknown-fields.js";

const accepted = (field: Field<unknown>, value: unknown): unknown =>
  isUsual(field.usual, value) ? value : field.accept(value);

/** The class that a user's struct extends. */
export function baseClass(definition: Definition): unknown {
  const { className, names, storedNames, fields, digest, named } = definition;
  const known = new Set(names);
  const inherited = names.map((name) => name in Object.prototype);
  const storedAs = storedShapes(definition);

  /** The values, after `start` free places. */
  function emit(instance: object, start: number): unknown[] {
    const values: unknown[] = new Array(start + names.length);
    let i = 0;
    try {
      for (; i < names.length; i++) {
        const value = (instance as Fields)[names[i]];
        values[start + i] = isUsual(fields[i].usual, value) ? value : fields[i].emit(value);
      }
      return values;
    } catch (error) {
      if (!(error instanceof FieldMismatch)) throw error;
      const details = { code: "TYPE_MISMATCH", path: error.path, cause: error.cause } as const;
      throw within(new PackError(explain(className, error), details), names[i]);
    }
  }

  const shape: StructShape = {
    className,
    named,
    names: storedNames,
    requiredNames: () => storedNames.filter((_, i) => !canBeLeftOut(fields[i])),
    earlierNames: () => Array.from(definition.earlier.values(), (earlier) => earlier.names),
    valuesOf: (instance) => emit(instance, 0),
    membersOf(instance) {
      const members = emit(instance, 0).map((value, i): [string, unknown] => [storedNames[i], value]);
      const unknownFields = unknownFieldsOf(instance);
      return unknownFields
        ? members.concat(unknownFields.names.map((name, i) => [name, unknownFields.values[i]]))
        : members;
    },
    storedAs,
    revive: (Class, members) => storedAs(Object.keys(members)).revive(Class, Object.values(members)),
    packsItself: (Class) =>
      (Class as typeof Base).fromPack === Base.fromPack &&
      (Class as typeof Base).prototype.asPack === Base.prototype.asPack,
  };

  class Base {
    static readonly className = className;
    static readonly [SHAPE] = shape;

    constructor(given: Fields = {}) {
      const self = this as unknown as Fields;
      let i = 0;
      try {
        // The names nearly always come in their order, and reading them as they come spares a look-up.
        for (const name in given) {
          if (name === names[i] && !inherited[i]) {
            self[name] = accepted(fields[i], given[name]);
            i++;
          } else if (!known.has(name)) throw new TypeError(`${className} has no field ${quote(name)}`);
        }
        for (; i < names.length; i++) {
          const name = names[i];
          self[name] = accepted(fields[i], inherited[i] && !Object.hasOwn(given, name) ? undefined : given[name]);
        }
      } catch (error) {
        if (!(error instanceof FieldMismatch)) throw error;
        within(error, names[i]);
        throw new TypeError(`${explain(className, error)} (at ${error.path})`, { cause: error });
      }
      if (named && given instanceof Base) keepUnknownFields(this, unknownFieldsOf(given));
    }

    asPack(): unknown {
      if (named) return Object.fromEntries(shape.membersOf(this));
      const packed = emit(this, 1);
      packed[0] = digest;
      return packed;
    }

    static fromPack(packed: unknown): object {
      // biome-ignore lint/complexity/noThisInStatic: it must construct the subclass that it was called on
      const Class: object = this ?? Base;
      if (!Array.isArray(packed) && !isHash(packed))
        throw new UnpackError(`A packed ${className} is an array or a hash`);
      if (Array.isArray(packed) === named) noteOutdated();
      if (!Array.isArray(packed)) return shape.revive(Class, packed);
      if (packed[0] === digest && packed.length === names.length + 1)
        return reviveCurrent(definition, Class, packed, 1);
      return storedAs(namesOfDigest(definition, packed[0], packed.length - 1)).revive(Class, packed.slice(1));
    }
  }
  return Object.defineProperty(Base, "name", { value: className });
}
