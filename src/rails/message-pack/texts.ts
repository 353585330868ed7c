import { framed, type Table, type WriteValue } from "../../formats/message-pack/table.js";
import { RubySubclass } from "../../values/inert.js";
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

export function installTexts(table: Table): void {
  const writers = new Map<string, WriteValue<string>>();
  for (const [className, code] of TEXT_CODES) {
    // An address alone is a MessagePack string; the others are bare text.
    const wrapped = code === IP_ADDRESS;
    writers.set(
      className,
      framed(code, (writer, text) => (wrapped ? writer.string(text) : writer.text(text))),
    );
    table.read(code, (reader, length) => new RubyText(className, wrapped ? reader.name() : reader.text(length)));
  }
  table.writers.set(RubyText.prototype, (writer, value: RubyText) => {
    const write = writers.get(value.className);
    if (!write || typeof value.text !== "string") throw table.refuse(value);
    write(writer, value.text);
  });
}

const SAFE_BUFFER = "ActiveSupport::SafeBuffer";

export function installSafeBuffer(table: Table): void {
  const isString = (value: unknown): boolean => typeof value === "string" || value instanceof Uint8Array;
  table.writeInert(SAFE_BUFFER, 18, (writer, buffer) => {
    // Ruby loads this type as safe HTML, which a buffer marked unsafe must not become.
    const safe = Object.entries(buffer.fields).every(([name, value]) => name === "html_safe" && value === true);
    if (!(buffer instanceof RubySubclass && isString(buffer.value) && safe)) throw table.refuse(buffer);
    writer.value(buffer.value);
  });
  table.read(18, (reader) => {
    const text = reader.value();
    if (!isString(text)) throw reader.malformed("a string");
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
