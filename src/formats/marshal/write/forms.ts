import { PackError } from "../../../core/errors.js";
import { traitsOf } from "../../../values/ruby-traits.js";
import * as code from "../codes.js";
import { spellingOf, usualNameEncoding } from "../spelling.js";
import { type Text, textOf, writeContent, writeMembers } from "./built-ins.js";
import { decorate, type Variable, writeNamed, writeVariables } from "./fields.js";
import type { Writer } from "./writer.js";

// The forms in which Marshal lays out an object, whatever JavaScript value stands for it.

export function writeConstant(writer: Writer, constant: object, type: number, name: string): void {
  if (typeof name !== "string") throw new PackError("A name is not a string");
  writer.register(constant);
  // Ruby finds a name that is not ASCII only with its encoding.
  const { nameEncoding = usualNameEncoding(name) } = spellingOf(constant) ?? {};
  decorate(writer, traitsOf(constant), [], nameEncoding ?? undefined, () => {
    writer.uint8(type);
    writer.sizedText(name);
  });
}

export function checkedText(data: unknown): Text {
  const text = textOf(data);
  if (text) return text;
  throw new PackError("The data of a _dump is a string or bytes");
}

/** `o` or `S`: a class's name and a list of named values. */
export function writeFields(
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

export function writeSet(writer: Writer, set: Set<unknown>, className: string, variables: readonly Variable[]): void {
  const [inside, after] = placeVariables(set, variables);
  if (inside.some(([name, , isBare]) => name === "hash" && !isBare)) {
    throw new PackError("A Set cannot have a field named hash");
  }
  writer.register(set);
  decorate(writer, traitsOf(set), after, undefined, () => {
    writer.uint8(code.OBJECT);
    writer.symbol(className);
    writer.long(inside.length + 1);
    writer.variable("hash");
    writeMembers(writer, set);
    writeNamed(writer, inside);
  });
}

/** The variables of a Set or Range go where the Ruby that wrote them looks for them. */
export function placeVariables(
  owner: object,
  variables: readonly Variable[],
): [inside: readonly Variable[], after: readonly Variable[]] {
  return spellingOf(owner)?.variablesTrail ? [[], variables] : [variables, []];
}

/** Ruby numbers a `_dump` after its variables. */
export function writeUserDefined(
  writer: Writer,
  owner: object,
  className: string,
  text: Text,
  variables: Variable[],
): void {
  decorate(writer, traitsOf(owner), variables, text.encoding, () => {
    writer.uint8(code.USER_DEFINED);
    writer.symbol(className);
    writeContent(writer, text);
  });
  writer.register(owner);
}

/** `U` or `d`: a class's name and one value. */
export function writeUserMarshal(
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
