import { bytesToHex } from "../../core/bytes/hex.js";
import { typeName } from "../../core/failures.js";
import { isA, isBox } from "../../core/realm.js";
import { temporalName } from "../../values/equality/temporal.js";
import { type Fields, isPlainObject } from "../../values/hash.js";
import { shapeOf } from "../../values/struct/shape.js";

/** A field of a struct, by its stored names. */
export type StructField = readonly [className: string, field: string];

/** Is told of each value inside another, with the struct fields that lead to it, and whether it is an object met before. */
type Visit = (value: unknown, within: readonly StructField[], isRepeat: boolean) => void;

/** Single quotes need no escape inside the lock's JSON. */
const quoted = (text: string): string => `'${JSON.stringify(text).slice(1, -1).replaceAll("'", "\\'")}'`;
const keyText = (key: string): string => (/^[\w$]+$/.test(key) ? key : quoted(key));

function primitiveText(value: unknown): string {
  if (typeof value === "string") return quoted(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return `function ${value.name}`;
  return Object.is(value, -0) ? "-0" : String(value);
}

/** The state of a value that keeps it out of its properties, where that is text. */
function hiddenText(value: object): string | undefined {
  if (isA(value, ArrayBuffer)) return bytesToHex(new Uint8Array(value));
  if (ArrayBuffer.isView(value)) return bytesToHex(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
  if (isA(value, Date)) return Date.prototype.toJSON.call(value);
  const isText = isBox(value) || [RegExp, URL, URLSearchParams].some((type) => isA<object>(value, type));
  return isText || temporalName(value) ? String(value) : undefined;
}

/**
 * A value as one line that is the same on every runtime, for people to read and for the check to compare. A struct
 * shows its stored names, so that renaming it or a field only in the code changes nothing.
 */
export function valueText(root: unknown, visit?: Visit): string {
  const open = new Set<object>();
  const seen = new Set<unknown>();

  function members(entries: [string, unknown][], within: readonly StructField[], struct?: string): string {
    const defined = entries.filter(([, item]) => item !== undefined).sort(([a], [b]) => (a < b ? -1 : 1));
    const texts = defined.map(
      ([key, item]) => `${keyText(key)}: ${text(item, struct ? [...within, [struct, key]] : within)}`,
    );
    return texts.length > 0 ? `{ ${texts.join(", ")} }` : "{}";
  }

  function objectText(value: object, within: readonly StructField[]): string {
    const list = (items: Iterable<unknown>): string =>
      `[${Array.from(items, (item) => text(item, within)).join(", ")}]`;
    if (Array.isArray(value)) return list(value);
    const own = Object.entries(value);
    if (isPlainObject(value)) return members(own, within);
    const { constructor: Class, asPack, toJSON } = Object.getPrototypeOf(value) ?? {};
    const shape = shapeOf(Class);
    if (shape?.packsItself(Class)) {
      const fields = shape.membersOf(value).slice(0, shape.names.length);
      return `${shape.className} ${members(fields, within, shape.className)}`;
    }
    const name = isA(value, Uint8Array) ? "Bytes" : (Class?.className ?? typeName(value));
    const hidden = hiddenText(value);
    if (hidden !== undefined) return `${name}(${hidden})`;
    if (isA(value, Map) || isA(value, Set)) return `${name} ${list(value)}`;
    if (typeof asPack === "function") return `${name}(${text(asPack.call(value), within)})`;
    // A stack names the machine's paths.
    if (isA(value, Error)) {
      const { stack: _, ...fields }: Fields = { ...value, message: value.message, cause: value.cause };
      if (isA(value, AggregateError)) fields.errors = value.errors;
      return `${name} ${members(Object.entries(fields), within)}`;
    }
    if (typeof toJSON === "function") return `${name}(${text(toJSON.call(value), within)})`;
    return `${name} ${members(own, within)}`;
  }

  function text(value: unknown, within: readonly StructField[]): string {
    visit?.(value, within, seen.has(value));
    if (typeof value !== "object" || value === null) return primitiveText(value);
    if (open.has(value)) return "(a cycle)";
    open.add(value);
    seen.add(value);
    const result = objectText(value, within);
    open.delete(value);
    return result;
  }

  return text(root, []);
}
