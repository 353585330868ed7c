// biome-ignore-all lint/suspicious/noControlCharactersInRegex: they are what must be escaped

import { encodeBase64 } from "#platform";
import { PackError } from "../../core/errors.js";
import { within } from "../../core/failures.js";
import { floatText } from "../../values/float.js";
import { xmlDateText } from "./dates.js";
import type { Dictionary } from "./mapping.js";
import { unicodeEscape } from "./scalars.js";
import { TextWriter } from "./text-writer.js";
import { checkXmlSize } from "./xml-size.js";

const APPLE_PROLOG =
  '<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">\n<plist version="1.0">\n';
const GNUSTEP_PROLOG =
  '<!DOCTYPE plist PUBLIC "-//GNUstep//DTD plist 0.9//EN" "http://www.gnustep.org/plist-0_9.xml">\n<plist version="0.9">\n';

/** Every character that some version or DTD escapes or refuses. */
const SPECIAL = /[&<>\\\0-\x08\x0b-\x1f\x7f-\x9f\u2028\ufffe\uffff]/;
/** The same without markup, which is common enough that a callback for each would double a dump's time. */
const RARE = /[\\\0-\x08\x0b-\x1f\x7f-\x9f\u2028\ufffe\uffff]/g;

export class XmlWriter extends TextWriter {
  override write(): string {
    const text = super.write();
    checkXmlSize(this.pieces, this.settings.limits, PackError);
    return text;
  }

  protected document(root: unknown): void {
    const { segment, xmlVersion, gnuDtd } = this.settings;
    if (!segment) {
      this.out.text(`<?xml version="${xmlVersion}" encoding="UTF-8"?>\n`);
      this.out.text(gnuDtd ? GNUSTEP_PROLOG : APPLE_PROLOG);
    }
    this.indent(0);
    this.value(root, 0);
    this.out.text(segment ? "\n" : "\n</plist>\n");
  }

  private element(open: string, content: string, close: string): void {
    this.out.text(open);
    this.out.text(content);
    this.out.text(close);
  }

  protected escaped(text: string): string {
    if (!SPECIAL.test(text)) return text;
    const plain = text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");
    return plain.replace(RARE, (char, at) => this.escape(char, plain[at + 1]));
  }

  private escape(char: string, next: string | undefined): string {
    // A parser turns a bare carriage return into a line feed.
    if (char === "\r") return "&#13;";
    const { segment, xmlVersion, gnuDtd } = this.settings;
    if (char === "\\") return gnuDtd && next === "U" ? unicodeEscape(char) : char;
    const code = char.charCodeAt(0);
    const isVersion11 = xmlVersion === "1.1" && !segment;
    // Version 1.1 reads some of these as line ends, and forbids the rest, unless they are references.
    if (code >= 0x7f && code <= 0x2028) return isVersion11 ? `&#${code};` : char;
    if (gnuDtd) return unicodeEscape(char);
    if (isVersion11 && code > 0 && code < 0x20) return `&#${code};`;
    throw new PackError('Text has a control character that XML forbids; use format: "binary"', {
      code: "INVALID_TEXT",
    });
  }

  protected string(text: string): void {
    this.writeEscaped("<string>", text, "</string>");
  }

  protected integer(digits: string): void {
    this.element("<integer>", digits, "</integer>");
  }

  protected real(value: number): void {
    const text = Number.isFinite(value) ? floatText(value) : value > 0 ? "+infinity" : value < 0 ? "-infinity" : "nan";
    this.element("<real>", text, "</real>");
  }

  protected boolean(value: boolean): void {
    this.out.text(value ? "<true/>" : "<false/>");
  }

  protected date(date: Date): void {
    this.element("<date>", xmlDateText(date, this.settings.truncateDates), "</date>");
  }

  protected data(bytes: Uint8Array, depth: number): void {
    const { base64Width, base64Indent } = this.settings;
    const text = encodeBase64(bytes);
    this.out.text("<data>");
    for (let at = 0; at < text.length; at += base64Width) {
      this.newLine(base64Indent ? depth : undefined);
      this.out.text(text.slice(at, at + base64Width));
    }
    this.newLine(depth);
    this.out.text("</data>");
  }

  protected array(items: readonly unknown[], depth: number): void {
    this.members("array", undefined, items, depth);
  }

  protected dictionary({ keys, values }: Dictionary, depth: number): void {
    this.members("dict", keys, values, depth);
  }

  private members(name: string, keys: readonly string[] | undefined, values: readonly unknown[], depth: number): void {
    this.element("<", name, values.length === 0 ? "/>" : ">");
    if (values.length === 0) return;
    let i = 0;
    try {
      for (; i < values.length; i++) {
        if (keys) {
          this.newLine(depth + 1);
          this.writeEscaped("<key>", keys[i], "</key>");
        }
        this.newLine(depth + 1);
        this.value(values[i], depth + 1);
      }
    } catch (error) {
      throw within(error, keys?.[i] ?? i);
    }
    this.newLine(depth);
    this.element("</", name, ">");
  }
}
