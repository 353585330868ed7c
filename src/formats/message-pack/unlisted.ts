// `unlisted: "plain"`: an instance that the codec has no type for is stored as JSON would see it.

import { isA, localPrototype, RealDate } from "../../core/realm.js";
import type { Fields } from "../../values/hash.js";
import { writeAsBuiltInError } from "./errors.js";
import type { Table, WriteValue } from "./table.js";
import type { Writer } from "./writer.js";

/** The built-ins whose content JSON would lose, and how to copy that of a subclass's instance. */
function builtIns(): [type: { name: string; prototype: object }, copy: (value: never) => unknown][] {
  return [
    [Map, (map) => new Map(map)],
    [Set, (set) => new Set(set)],
    [RealDate, (date: Date) => new Date(date.getTime())],
    [RegExp, (pattern) => new RegExp(pattern)],
    [URL, (url: URL) => new URL(url.href)],
    [URLSearchParams, (query) => new URLSearchParams(query)],
    ...[Boolean, Number, String].map((type): [typeof type, (box: object) => unknown] => [type, (box) => box.valueOf()]),
  ];
}

export function installUnlisted(table: Table): void {
  const rich = builtIns();

  /** Without a call to `toJSON`, which JSON does not make on another's result. */
  function writeContent(writer: Writer, value: object): void {
    const [type, copy] = rich.find(([type]) => isA(value, type)) ?? [];
    // The built-in itself is here only if it is not listed, and JSON would show it as empty.
    if (type && localPrototype(value) === type.prototype) throw table.refuse(value);
    if (copy) writer.substitute(copy(value as never));
    else if (Array.isArray(value)) writer.array(value);
    else if (isA(value, Error) && table.errors) writeAsBuiltInError(writer, value);
    else writer.hash(value as Fields, table.settings.symbolKeys);
  }

  function writeAsJson(writer: Writer, value: object): void {
    const { toJSON } = value as Fields;
    // These two are only text for a value that the codec can keep.
    if (typeof toJSON !== "function" || toJSON === Date.prototype.toJSON || toJSON === URL.prototype.toJSON) {
      writeContent(writer, value);
      return;
    }
    const result = toJSON.call(value, "");
    if (result?.toJSON === toJSON) writeContent(writer, result);
    else writer.substitute(result);
  }

  table.writeAsJson = writeAsJson as WriteValue<unknown>;
}
