import { valueBytes } from "../../core/bytes/arrays.js";
import { PackError } from "../../core/errors.js";
import type { Reader } from "../../formats/message-pack/reader.js";
import { framed, type Table, type WriteValue } from "../../formats/message-pack/table.js";
import { type Inert, RubySubclass } from "../../values/inert.js";
import {
  EXTENDED,
  IGNORE_CASE,
  loadRegexp,
  MULTILINE,
  RubyRegexp,
  toRubyRegexp,
  unescapeSlashes,
} from "../../values/regexp.js";
import { RubyText, type RubyTextClass } from "./values.js";

const IP_ADDRESS = 14;
const TEXT_CODES = new Map<RubyTextClass, number>([
  ["ActiveSupport::TimeZone", 9],
  ["URI", 13],
  ["IPAddr", IP_ADDRESS],
  ["Pathname", 15],
]);

/** Whether an extension's body is one MessagePack string, and not bare text. Rails' versions differ in that. */
function holdsString({ bytes, position }: Pick<Reader, "bytes" | "position">, length: number): boolean {
  const head = bytes[position];
  if (length > 0 && head >> 5 === 5) return true;
  const width =
    head >= 0xd9 && head <= 0xdb ? 1 << (head - 0xd9) : head >= 0xc4 && head <= 0xc6 ? 1 << (head - 0xc4) : 0;
  if (width === 0 || width >= length) return false;
  return (
    bytes.subarray(position + 1, position + 1 + width).reduce((size, byte) => size * 256 + byte) === length - 1 - width
  );
}

export function installTexts(table: Table, rails: number): void {
  const writers = new Map<string, WriteValue<string>>();
  for (const [className, code] of TEXT_CODES) {
    // From Rails 7.2 on, an address is a MessagePack string; the others are bare text.
    const wrapped = code === IP_ADDRESS && rails >= 7.2;
    writers.set(
      className,
      framed(code, (writer, text) => (wrapped ? writer.string(text) : writer.text(text))),
    );
    table.read(code, (reader, length) => {
      const isWrapped = code === IP_ADDRESS && holdsString(reader, length);
      return new RubyText(className, isWrapped ? reader.name() : reader.text(length));
    });
  }
  table.writers.set(RubyText.prototype, (writer, value: RubyText) => {
    const write = writers.get(value.className);
    if (!write || typeof value.text !== "string") throw table.refuse(value);
    write(writer, value.text);
  });
}

const SAFE_BUFFER = "ActiveSupport::SafeBuffer";

/** Rails 8.1 has bare text in the extension, and its main branch a MessagePack string. Earlier versions raise on the code. */
function safeTextWriter(table: Table, rails: number): WriteValue<string | Uint8Array> {
  const refused = (message: string) => new PackError(`${message}; dump its text`, { code: "UNSUPPORTED_TYPE" });
  if (rails > 8.1) return framed(18, (writer, text) => writer.value(text));
  if (rails < 8.1) {
    return (writer, text) => {
      if (table.settings.exact) throw refused("Rails before 8.1 has no type for a SafeBuffer");
      // A view escapes a plain string.
      writer.value(text);
    };
  }
  return framed(18, (writer, text) => {
    if (typeof text !== "string") throw refused("Rails 8.1 has no form for a SafeBuffer of bytes");
    const bytes = valueBytes(text);
    if (holdsString({ bytes, position: 0 }, bytes.length))
      throw refused("This SafeBuffer's first letter would be read as a length");
    writer.raw(bytes);
  });
}

export function installSafeBuffer(table: Table, rails: number): void {
  const writeText = safeTextWriter(table, rails);
  table.inertWriters.set(SAFE_BUFFER, (writer, buffer: Inert) => {
    // Ruby loads this type as safe HTML, which a buffer marked unsafe must not become.
    const safe = Object.entries(buffer.fields).every(([name, value]) => name === "html_safe" && value === true);
    const text = buffer instanceof RubySubclass ? buffer.value : undefined;
    if (!safe || !(typeof text === "string" || text instanceof Uint8Array)) throw table.refuse(buffer);
    writeText(writer, text);
  });
  table.read(18, (reader, length) => {
    const text = holdsString(reader, length) ? reader.value() : reader.text(length);
    return new RubySubclass(SAFE_BUFFER, text, { html_safe: true });
  });
}

const FLAGS = [
  ["m", MULTILINE],
  ["i", IGNORE_CASE],
  ["x", EXTENDED],
] as const;

/** The body is Ruby's `Regexp#to_s`, such as `(?i-mx:ca+t)`, which escapes slashes. */
export function installRegexp(table: Table): void {
  for (const type of [RegExp, RubyRegexp]) {
    table.write<RegExp | RubyRegexp>(type, 16, (writer, regexp) => {
      const { source, options } = toRubyRegexp(regexp);
      const letters = (on: boolean): string =>
        FLAGS.map(([letter, bit]) => (Boolean(options & bit) === on ? letter : "")).join("");
      const escaped = source.replace(/\\.|\//gs, (match) => (match === "/" ? "\\/" : match));
      writer.text(`(?${letters(true)}${letters(false) && "-"}${letters(false)}:${escaped})`);
    });
  }
  table.read(16, (reader, length) => {
    const text = reader.text(length);
    const [, letters = "", source = text] = /^\(\?([mix]{0,3})(?:-[mix]{1,3})?:(.*)\)$/s.exec(text) ?? [];
    const options = FLAGS.reduce((bits, [letter, bit]) => (letters.includes(letter) ? bits | bit : bits), 0);
    return loadRegexp(unescapeSlashes(source), options);
  });
}
