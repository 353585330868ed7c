import { copyBytes } from "../../core/bytes/arrays.js";
import { hexToBytes } from "../../core/bytes/hex.js";
import { UnpackError } from "../../core/errors.js";
import { tooDeep } from "../../core/failures.js";
import { parseBase64 } from "../../core/text/base64.js";
import { detached } from "../../core/text/long-text.js";
import { parseDate } from "./dates.js";
import { loadTextDictionary } from "./mapping.js";
import type { Settings } from "./options.js";
import { parseIntegerText, parseRealText, withLineAndColumn } from "./scalars.js";

/** A string without quotes: Apple's characters and GNUstep's. */
const BARE = /[\w$/:.+|~*?@^!#%&-]+/y;
const LINE_END = /[\n\r\u2028\u2029]|$/g;
const NUMERIC_ESCAPE = /[0-7]{1,3}|U[\da-fA-F]{1,4}|u[\da-fA-F]{4}/y;
const NAMED_ESCAPES: Record<string, string> = { a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" };
/** Octal escapes from 128 count in NeXTSTEP's encoding. */
const NEXTSTEP =
  "\u00a0ÀÁÂÃÄÅÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖÙÚÛÜÝÞµ×÷©¡¢£⁄¥ƒ§¤’“«‹›ﬁﬂ®–†‡·¦¶•‚„”»…‰¬¿¹ˋ´ˆ˜¯˘˙¨²˚¸³˝˛ˇ—±¼½¾àáâãäåçèéêëìÆíªîïðñŁØŒºòóôõöæùúûıüýłøœßþÿ";

export function readAscii(source: string, settings: Settings): unknown {
  // Where every line ends in CRLF, one within quotes is a line end too. Elsewhere it is the string's own.
  const text = source.includes("\r\n") && !/(^|[^\r])\n/.test(source) ? source.replaceAll("\r\n", "\n") : source;
  const reader = new AsciiReader(text, settings);
  try {
    return reader.document();
  } catch (error) {
    throw withLineAndColumn(error, text, reader.position);
  }
}

class AsciiReader {
  position = 0;
  private readonly text: string;
  private readonly settings: Settings;

  constructor(text: string, settings: Settings) {
    this.text = text;
    this.settings = settings;
  }

  document(): unknown {
    if (this.peek() !== "") {
      const value = this.value(0);
      const next = this.peek();
      if (next === "") return value;
      if (typeof value !== "string" || (next !== "=" && next !== ";")) {
        throw new UnpackError("Text follows the end of the value", { code: "TRAILING_BYTES" });
      }
    }
    // A `.strings` file: a dictionary without braces.
    this.position = 0;
    return this.dictionary("", 1);
  }

  /** Skips white space and comments. Returns the next character, or "" at the end. */
  private peek(): string {
    const { text } = this;
    for (; this.position < text.length; this.position++) {
      const code = text.charCodeAt(this.position);
      if (code === 0x20 || (code >= 0x09 && code <= 0x0d) || code === 0x2028 || code === 0x2029) continue;
      if (code !== 0x2f) return text[this.position];
      if (text[this.position + 1] === "/") {
        LINE_END.lastIndex = this.position;
        LINE_END.test(text);
        this.position = LINE_END.lastIndex - 1;
      } else if (text[this.position + 1] === "*") {
        this.position = this.closing("*/", this.position + 2, "A comment") + 1;
      } else {
        return "/";
      }
    }
    return "";
  }

  private closing(mark: string, from: number, what: string): number {
    const end = this.text.indexOf(mark, from);
    if (end < 0) throw new UnpackError(`${what} is not closed`, { code: "TRUNCATED" });
    return end;
  }

  private accept(char: string): boolean {
    if (this.peek() !== char) return false;
    this.position += char.length;
    return true;
  }

  private expected(what: string): UnpackError {
    return new UnpackError(`Expected ${what}`, { code: this.position < this.text.length ? "MALFORMED" : "TRUNCATED" });
  }

  private value(depth: number): unknown {
    const char = this.peek();
    if (char === "<") return this.bracketed();
    if (char !== "{" && char !== "(") return detached(this.string("a value"));
    this.position++;
    return char === "{" ? this.dictionary("}", depth + 1) : this.array(depth + 1);
  }

  private array(depth: number): unknown[] {
    if (depth > this.settings.limits.maxDepth) throw tooDeep(UnpackError);
    const items: unknown[] = [];
    while (!this.accept(")")) {
      items.push(this.value(depth));
      if (!this.accept(",") && this.peek() !== ")") throw this.expected('"," or ")"');
    }
    return items;
  }

  private dictionary(close: string, depth: number): unknown {
    if (depth > this.settings.limits.maxDepth) throw tooDeep(UnpackError);
    const keys: string[] = [];
    const values: unknown[] = [];
    let isInteger = false;
    while (!this.accept(close)) {
      const key = this.string("a key");
      keys.push(key);
      if (this.accept(";")) {
        // A `.strings` file's shorthand for a key that is its own translation.
        values.push(detached(key));
        continue;
      }
      if (!this.accept("=")) throw this.expected('"="');
      isInteger = this.peek() === "<" && this.text.startsWith("<*I", this.position);
      values.push(this.value(depth));
      // GNUstep lets the last one go. With no brace to follow, its absence may mean a cut file.
      if (!this.accept(";") && (close === "" || this.peek() !== close)) throw this.expected('";"');
    }
    return loadTextDictionary(keys, values, isInteger, this.settings);
  }

  private string(what: string): string {
    const { text, position } = this;
    const quote = text.charCodeAt(position);
    if (quote !== 0x22 && quote !== 0x27) {
      BARE.lastIndex = position;
      if (!BARE.test(text)) throw this.expected(what);
      this.position = BARE.lastIndex;
      return text.slice(position, this.position);
    }
    let value = "";
    let start = position + 1;
    for (let at = start; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === quote) {
        this.position = at + 1;
        return value + text.slice(start, at);
      }
      if (code !== 0x5c) continue;
      NUMERIC_ESCAPE.lastIndex = at + 1;
      const end = NUMERIC_ESCAPE.test(text) ? NUMERIC_ESCAPE.lastIndex : at + 2;
      value += text.slice(start, at) + unescaped(text.slice(at + 1, end));
      start = end;
      at = end - 1;
    }
    throw new UnpackError("A string is not closed", { code: "TRUNCATED" });
  }

  /** Data, or one of GNUstep's typed values. */
  private bracketed(): unknown {
    const end = this.closing(">", this.position, 'A "<"');
    const body = this.text.slice(this.position + 1, end);
    const value = body[0] === "*" ? this.typed(body[1], body.slice(2)) : parseData(body);
    this.position = end + 1;
    return value;
  }

  private typed(letter: string, content: string): unknown {
    const text = (content[0] === '"' && content.endsWith('"') ? content.slice(1, -1) : content).trim();
    if (letter === "I") return parseIntegerText(text);
    if (letter === "R") return parseRealText(text, this.settings.exact);
    if (letter === "D") return parseDate(text);
    if (letter === "B" && (text === "Y" || text === "N")) return text === "Y";
    throw this.expected("<*I…>, <*R…>, <*D…>, <*BY> or <*BN>");
  }
}

function parseData(body: string): Uint8Array {
  if (body[0] === "[" && body.endsWith("]")) return copyBytes(parseBase64(body.slice(1, -1)));
  const hex = body.replace(/\s+/g, "");
  if (hex.length % 2 !== 0 || /[^\da-f]/i.test(hex)) throw new UnpackError("Expected pairs of hex digits");
  return hexToBytes(hex);
}

/** The character for what follows a backslash. */
function unescaped(body: string): string {
  if (body.length > 1 && body > "8") return String.fromCharCode(Number.parseInt(body.slice(1), 16));
  if (body < "0" || body >= "8") return NAMED_ESCAPES[body] ?? body;
  const code = Number.parseInt(body, 8);
  if (code >= 128 + NEXTSTEP.length) throw new UnpackError("An octal escape names no character");
  return code < 128 ? String.fromCharCode(code) : NEXTSTEP[code - 128];
}
