// Declarations that take the place of the user's own classes, so that printed code reads their payloads as it stands.

import { groupBy } from "../group-by.js";
import { call, type Expression, list, literal, options, written } from "./expression.js";
import type { CodecNeeds, MissingType } from "./steps.js";

const COMMENT = "// Each Stored… class stands in for one of yours, which you can list in its place.";

const keyOf = (type: MissingType): string =>
  type.kind === "extension" ? `code ${type.code} ${type.raw}` : `class ${type.name}`;

function declaring(identifier: string, heritage: string, members: string[], build: () => unknown): Expression {
  const body = members.length > 0 ? `{\n${members.map((member) => `  ${member}\n`).join("")}}` : "{}";
  return written(identifier, build, [{ declarations: [`class ${identifier} ${heritage}${body}`] }]);
}

function forExtension(identifier: string, code: number): Expression {
  class Stored {
    packed: unknown;
  }
  const type = declaring(identifier, "", ["packed: unknown;"], () => Stored);
  const pack = written(`(value: ${identifier}) => value.packed`, () => (value: Stored) => value.packed);
  const unpack = written(
    `(packed: unknown) => Object.assign(new ${identifier}(), { packed })`,
    () => (packed: unknown) => Object.assign(new Stored(), { packed }),
  );
  return options({ code, type, pack, unpack })[0];
}

function forRawExtension(identifier: string, code: number): Expression {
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

/** `uses` are of one class or code. A struct gets every field that any of them has. */
function standInFor(uses: readonly MissingType[], identifierFor: (stem: string) => string): Expression {
  // A class with `fromPack` also reads a named struct, but not the other way round.
  const type = uses.find(({ kind }) => kind === "packed") ?? uses[0];
  if (type.kind === "extension")
    return (type.raw ? forRawExtension : forExtension)(identifierFor(`Code${type.code}`), type.code);
  if (type.kind !== "struct") return forClass(identifierFor(type.name), type.kind, type.name);
  const fields = new Set(uses.flatMap((use) => ("fields" in use ? use.fields : [])));
  return forStruct(identifierFor(type.name), type.name, [...fields]);
}

/** Gives the stand-ins that one coder must list. */
export type StandIns = (needs: readonly CodecNeeds[]) => Expression[];

/** One stand-in for each class or code in all of a program's needs, which its coders then share. */
export function standInsFor(all: readonly CodecNeeds[]): StandIns {
  const taken = new Set<string>();
  function identifierFor(stem: string): string {
    const plain = `Stored${stem.replace(/[^A-Za-z\d]/g, "").slice(0, 60)}`;
    const identifier = taken.has(plain) ? `${plain}_${taken.size}` : plain;
    taken.add(identifier);
    return identifier;
  }
  const missingIn = (needs: readonly CodecNeeds[]): MissingType[] => needs.flatMap(({ missing }) => missing);
  const byKey = new Map<string, Expression>();
  for (const [key, uses] of groupBy(missingIn(all), keyOf)) {
    const standIn = standInFor(uses, identifierFor);
    byKey.set(key, { ...standIn, declarations: [COMMENT, ...standIn.declarations] });
  }
  return (needs) => Array.from(new Set(missingIn(needs).map(keyOf)), (key) => byKey.get(key) as Expression);
}
