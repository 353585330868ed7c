// biome-ignore-all lint/suspicious/noControlCharactersInRegex: they are what must be escaped
import { wellFormed } from "../../core/bytes/arrays.js";
import { bytesToHex } from "../../core/bytes/hex.js";
import { PackError } from "../../core/errors.js";
import { within } from "../../core/failures.js";
import { floatText } from "../../values/float.js";
import { gnuDateText } from "./dates.js";
import type { Dictionary } from "./mapping.js";
import { unicodeEscape } from "./scalars.js";
import { TextWriter } from "./text-writer.js";

/** What every reader takes without quotes, less what could pass for a comment or a binary list's header. */
const BARE = /^(?!\/\/|bplist)[\w$./]+$/;
const ESCAPED_IN_ASCII = /["\\\0-\x1f\x7f-\uffff]/g;
const ESCAPED_IN_UTF8 = /["\\\0-\x1f\x7f]/g;
const SHORT_ESCAPES: Record<string, string> = { '"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t" };

export class AsciiWriter extends TextWriter {
  /** Without the outermost braces, everything stands one level further left. */
  private omittedLevels = 0;

  protected document(root: unknown): void {
    if (this.settings.encodingComment) this.out.text("// !$*UTF8*$!\n");
    this.indent(0);
    this.value(root, 0);
    this.out.text("\n");
  }

  protected string(text: string): void {
    if (BARE.test(text)) this.out.text(text);
    else this.writeEscaped('"', wellFormed(text), '"');
  }

  protected escaped(text: string): string {
    const special = this.settings.encodingComment ? ESCAPED_IN_UTF8 : ESCAPED_IN_ASCII;
    return text.replace(special, (char) => SHORT_ESCAPES[char] ?? unicodeEscape(char));
  }

  /** GNUstep's notation. Plain OpenStep could only write these as strings, and they would load as strings. */
  private typed(letter: string, text: string): void {
    if (!this.settings.gnuExtension) {
      const problem = "Without gnuExtension, an ASCII property list holds only strings, data, arrays and dictionaries";
      throw new PackError(problem, { code: "UNSUPPORTED_TYPE" });
    }
    this.out.text(`<*${letter}${text}>`);
  }

  protected integer(digits: string): void {
    this.typed("I", digits);
  }

  protected real(value: number): void {
    this.typed("R", Number.isFinite(value) ? floatText(value) : value > 0 ? "inf" : value < 0 ? "-inf" : "nan");
  }

  protected boolean(value: boolean): void {
    this.typed("B", value ? "Y" : "N");
  }

  protected date(date: Date): void {
    this.typed("D", gnuDateText(date, this.settings.truncateDates));
  }

  protected data(bytes: Uint8Array): void {
    this.out.text("<");
    for (let at = 0; at < bytes.length; at += 4) {
      this.endPieceIfFull();
      if (at > 0) this.out.text(" ");
      this.out.text(bytesToHex(bytes, at, Math.min(at + 4, bytes.length)));
    }
    this.out.text(">");
  }

  protected array(items: readonly unknown[], depth: number): void {
    this.out.text("(");
    let i = 0;
    try {
      for (; i < items.length; i++) {
        if (i > 0) this.out.text(",");
        this.newLine(depth + 1);
        this.value(items[i], depth + 1);
      }
    } catch (error) {
      throw within(error, i);
    }
    if (items.length > 0) this.newLine(depth);
    this.out.text(")");
  }

  protected dictionary({ keys, values }: Dictionary, depth: number): void {
    // An empty dictionary keeps its braces, since an empty payload does not load.
    const braces = depth > 0 || this.settings.wrap || keys.length === 0;
    if (braces) this.out.text("{");
    else this.omittedLevels = 1;
    let i = 0;
    try {
      for (; i < keys.length; i++) {
        if (braces || i > 0) this.newLine(depth + 1);
        this.string(keys[i]);
        this.out.text(" = ");
        this.value(values[i], depth + 1);
        this.out.text(";");
      }
    } catch (error) {
      throw within(error, keys[i]);
    }
    if (!braces) return;
    if (keys.length > 0) this.newLine(depth);
    this.out.text("}");
  }

  protected override newLine(depth: number): void {
    super.newLine(depth - this.omittedLevels);
  }
}
