import { typeName } from "../core/failures.js";
import { isBox } from "../core/realm.js";
import { loadString } from "../core/text/decoding.js";
import { errorFields } from "../values/equality/error-fields.js";
import { temporalName } from "../values/equality/temporal.js";
import { Float } from "../values/float.js";
import { type Fields, isHash, isPlainObject, SymbolHash } from "../values/hash.js";
import { Inert } from "../values/inert.js";
import { INSPECT } from "../values/inspect.js";
import { traitsOf } from "../values/ruby-traits.js";
import { paint, printable } from "./terminal.js";
import { UnknownClass } from "./unknown-values.js";

type Child = readonly [label: string, value: unknown];

const MAX_TEXT = 200;

function quoted(text: string, whole: boolean): string {
  const cut = !whole && text.length > MAX_TEXT;
  return printable(JSON.stringify(cut ? text.slice(0, MAX_TEXT) : text)) + (cut ? `… (${text.length} characters)` : "");
}

const word = (text: string): string => (/^[\p{L}_][\p{L}\d_:-]{0,99}$/u.test(text) ? text : quoted(text, false));

/** Ruby 1.8 marked no string as text, so its text loads as bytes. */
function printableText(bytes: Uint8Array): string | undefined {
  const text = loadString(bytes);
  return typeof text === "string" && !/(?![\t\n\r])\p{Cc}/u.test(text) ? text : undefined;
}

/** Undefined for a value that holds others. */
function leafText(value: unknown, whole: boolean): string | undefined {
  if (typeof value === "string") return paint("green", quoted(value, whole));
  if (typeof value === "symbol") return paint("cyan", `:${word(value.description ?? "")}`);
  if (typeof value !== "object" || value === null) return paint("yellow", Object.is(value, -0) ? "-0" : String(value));
  if (value instanceof Uint8Array || value instanceof ArrayBuffer || value instanceof DataView) {
    const bytes = value instanceof DataView ? value.buffer : value;
    const text = value instanceof Uint8Array ? printableText(value) : undefined;
    if (text) return paint("magenta", `<${value.byteLength} bytes: ${quoted(text, whole)}>`);
    const shown = Buffer.from(new Uint8Array(bytes as ArrayBuffer).subarray(0, whole ? undefined : 32));
    return paint(
      "magenta",
      `<${value.byteLength} bytes: ${shown.toString("hex")}${shown.length < value.byteLength ? "…" : ""}>`,
    );
  }
  const text = scalarText(value);
  return text === undefined
    ? undefined
    : paint("magenta", printable(whole || text.length <= MAX_TEXT ? text : `${text.slice(0, MAX_TEXT)}…`));
}

function scalarText(value: object): string | undefined {
  if (value instanceof Float) return String(value);
  if (value instanceof Date && !(INSPECT in value)) return `Date(${value.toJSON() ?? "invalid"})`;
  const isText = isBox(value) || [RegExp, URL, URLSearchParams].some((type) => value instanceof type);
  if (isText || temporalName(value)) return `${typeName(value)}(${value})`;
  return INSPECT in value && !(value instanceof Error) ? (value[INSPECT] as () => string)() : undefined;
}

function branchOf(value: object): [title: string, children: Child[]] {
  const named = (fields: Fields, prefix = ""): Child[] =>
    Object.entries(fields).map(([name, item]) => [prefix + word(name), item]);
  const numbered = (items: Iterable<unknown>): Child[] => Array.from(items, (item, i) => [String(i), item]);
  const sized = (children: Child[]): [string, Child[]] => [
    `${isPlainObject(value) ? "Hash" : typeName(value)} (${children.length})`,
    children,
  ];
  if (value instanceof Map) {
    return sized(
      [...value].map(([key, item], i) => {
        const label = leafText(key, false);
        return label === undefined ? [String(i), { key, value: item }] : [label, item];
      }),
    );
  }
  // By its keys, since an array with holes can be vast.
  if (Array.isArray(value))
    return [
      `${typeName(value)} (${value.length})`,
      Object.entries(value).map(([key, item]) => [/^\d+$/.test(key) ? key : word(key), item]),
    ];
  if (value instanceof Error) {
    const { class: stored, ...fields } = errorFields(value);
    if (stored instanceof UnknownClass) return [`${word(stored.className)} (Error)`, named(fields)];
    return [typeName(value), named(errorFields(value))];
  }
  if (Symbol.iterator in value) return sized(numbered(value as Iterable<unknown>));
  if (isHash(value)) return sized(named(value, value instanceof SymbolHash ? ":" : ""));
  const { className, ...rest } = value as Fields;
  const title = typeof className === "string" ? `${word(className)} (${typeName(value)})` : typeName(value);
  if (value instanceof UnknownClass && isPlainObject(value.packed)) return [title, named(value.packed)];
  if (!(value instanceof Inert)) return [title, named(rest)];
  const { fields: _, ...own } = rest;
  return [title, [...named(own), ...named(value.fields)]];
}

/** A value as the lines of a tree. A part that was already shown is named, not repeated, so cycles and bombs end. */
export function outline(root: unknown, maxChildren: number): string[] {
  const lines: string[] = [];
  const shown = new Map<object, string>();
  const visit = (value: unknown, head: string, indent: string, path: string): void => {
    const leaf = leafText(value, maxChildren === Infinity);
    const earlier = shown.get(value as object);
    if (leaf !== undefined || earlier !== undefined) {
      lines.push(head + (leaf ?? paint("dim", `the same as ${earlier}`)));
      return;
    }
    shown.set(value as object, path || "the root");
    const [title, own] = branchOf(value as object);
    const traits = Object.entries(traitsOf(value as object) ?? {}).filter(([name]) => name !== "bareFields");
    const children = [...own, ...traits.map(([name, trait]): Child => [`(${name})`, trait])];
    lines.push(head + paint("bold", title));
    // Links can chain deeper than any payload nests.
    const room = indent.length > 1500 ? 0 : maxChildren;
    for (const [i, [label, child]] of children.slice(0, room).entries()) {
      const last = i === children.length - 1;
      visit(
        child,
        `${indent}${last ? "└─" : "├─"} ${label}: `,
        indent + (last ? "   " : "│  "),
        `${path.slice(-200)}/${label}`,
      );
    }
    if (children.length > room)
      lines.push(`${indent}└─ ${paint("dim", `… ${children.length - room} more; see --all`)}`);
  };
  visit(root, "", "", "");
  return lines;
}
