// Declarations that take the place of the user's own classes, so that printed code reads their payloads as it stands.

import { groupBy } from "../group-by.js";
import { call, type Expression, list, literal, options, written } from "./expression.js";
import type { MissingType } from "./steps.js";

const keyOf = (type: MissingType): string => (type.kind === "extension" ? `code ${type.code}` : `class ${type.name}`);

function declaring(identifier: string, heritage: string, members: string[], build: () => unknown): Expression {
  const body = members.length > 0 ? `{\n${members.map((member) => `  ${member}\n`).join("")}}` : "{}";
  return written(identifier, build, [{ declarations: [`class ${identifier} ${heritage}${body}`] }]);
}

function forExtension(identifier: string, code: number): Expression {
  class Stored {
    bytes: Uint8Array = new Uint8Array();
  }
  const type = declaring(identifier, "", ["bytes: Uint8Array = new Uint8Array();"], () => Stored);
  const pack = written(`(value: ${identifier}) => value.bytes`, () => (value: Stored) => value.bytes);
  const unpack = written(
    `(bytes: Uint8Array) => Object.assign(new ${identifier}(), { bytes })`,
    () => (bytes: Uint8Array) => Object.assign(new Stored(), { bytes }),
  );
  return options({ code, type, raw: true, pack, unpack })[0];
}

function forStruct(identifier: string, name: string, fields: readonly string[]): Expression {
  const base = call("Struct", literal(name), list(fields.map(literal)), ...options({ named: true }));
  return { ...declaring(identifier, `extends ${base.text} `, [], base.value), imports: base.imports };
}

function forClass(identifier: string, kind: "instance" | "error" | "packed", className: string): Expression {
  const naming = `static className = ${literal(className).text};`;
  const named = (type: object) => (): object => Object.assign(type, { className });
  if (kind === "instance") return declaring(identifier, "", [naming], named(class {}));
  if (kind === "error") return declaring(identifier, "extends Error ", [naming], named(class extends Error {}));
  class Stored {
    static fromPack = (packed: unknown): Stored => Object.assign(new Stored(), { packed });
    packed: unknown;
    asPack(): unknown {
      return this.packed;
    }
  }
  const members = [
    naming,
    `static fromPack = (packed: unknown) => Object.assign(new ${identifier}(), { packed });`,
    "packed: unknown;",
    "asPack() { return this.packed; }",
  ];
  return declaring(identifier, "", members, named(Stored));
}

/** One stand-in for each class or code. A struct gets every field that any payload has. */
export function standIns(missing: readonly MissingType[]): Expression[] {
  const taken = new Set<string>();
  return Array.from(groupBy(missing, keyOf).values(), (uses, i) => {
    // A class with `fromPack` also reads a named struct, but not the other way round.
    const type = uses.find(({ kind }) => kind === "packed") ?? uses[0];
    const stem = type.kind === "extension" ? `Code${type.code}` : type.name;
    const plain = `Stored${stem.replace(/[^A-Za-z\d]/g, "").slice(0, 60)}`;
    const identifier = taken.has(plain) ? `${plain}_${i}` : plain;
    taken.add(identifier);
    if (type.kind === "extension") return forExtension(identifier, type.code);
    if (type.kind !== "struct") return forClass(identifier, type.kind, type.name);
    return forStruct(identifier, type.name, [...new Set(uses.flatMap((use) => ("fields" in use ? use.fields : [])))]);
  });
}
