import { decodeLatin1, decodeUtf8 } from "#platform";
import { copyBytes } from "../../../core/bytes/arrays.js";
import { UnpackError } from "../../../core/errors.js";
import { quote } from "../../../core/failures.js";
import { readKey } from "../../../core/text/utf8.js";
import { decodeAs } from "../../../values/encoded-string.js";
import { discard } from "../../shared/discard.js";
import { FALSE, MAX_ENCODING_NAME, SYMBOL, SYMBOL_LINK, TRUE, VARIABLES } from "../codes.js";
import { EncodedSymbol, encodedString } from "../values.js";
import type { Reader } from "./reader.js";

export function startsWithDigit(text: string): boolean {
  const first = text.charCodeAt(0);
  return first >= 0x30 && first <= 0x39;
}

/** An entry of the symbol table. Each form is derived once, however many links point to it. */
export class Name {
  /** Undefined if the bytes do not decode. */
  declare readonly text: string | undefined;
  /** The text, if it can be a property that keeps its place. */
  declare readonly key: string | undefined;
  declare private symbol: symbol | EncodedSymbol | undefined;
  declare private stripped: string | undefined;
  declare private prefixed: string | undefined;

  constructor(text: string | undefined, encoded?: EncodedSymbol) {
    this.text = text;
    this.key = text === undefined || encoded || startsWithDigit(text) ? undefined : text;
    this.symbol = encoded;
    this.stripped = undefined;
    this.prefixed = undefined;
  }

  value(): symbol | EncodedSymbol {
    this.symbol ??= Symbol.for(this.text as string);
    return this.symbol;
  }

  /** The name of a class, a member or a variable. */
  identifier(): string {
    if (this.text !== undefined) return this.text;
    throw new UnpackError("A name is not valid in its encoding", { code: "INVALID_TEXT" });
  }

  isBare(): boolean {
    return this.identifier().charCodeAt(0) !== 0x40;
  }

  /** The identifier without its `@`. A second `@` keeps both, so that no two names become one. */
  field(): string {
    this.stripped ??= this.identifier().replace(/^@(?!@)/, "");
    return this.stripped;
  }

  /** The instance variable that a bare name would be confused with. */
  twin(): string {
    this.prefixed ??= `@${this.identifier()}`;
    return this.prefixed;
  }
}

/** A name in another encoding than UTF-8. To Ruby, the same text in UTF-8 names another class or variable. */
class DecodedName extends Name {
  declare private readonly exact: boolean;

  constructor(text: string, encoded: EncodedSymbol | undefined) {
    super(text, encoded);
    this.exact = encoded !== undefined;
  }

  override identifier(): string {
    const text = super.identifier();
    discard(`the encoding of the name ${quote(text)}`, this.exact);
    return text;
  }
}

/** A symbol in any of its three forms. */
export function readName(reader: Reader, type = reader.uint8()): Name {
  if (type === SYMBOL_LINK) return reader.linked(reader.names);
  const hasEncoding = type === VARIABLES;
  if ((hasEncoding ? reader.uint8() : type) !== SYMBOL) throw reader.malformed("A name is not a symbol");
  const length = reader.count(1);
  const at = reader.take(length);
  const text = readKey(reader.bytes, at, length);
  const index = reader.names.push(new Name(text)) - 1;
  const encoding = hasEncoding ? readSymbolEncoding(reader) : undefined;
  const isText = encoding === "UTF-8" || (text?.length === length && (encoding ?? "US-ASCII") === "US-ASCII");
  if (text === undefined || !isText) reader.names[index] = foreignName(reader, encoding, at, length);
  else if (text === "E") reader.textMark = index;
  return reader.names[index];
}

function readSymbolEncoding(reader: Reader): string | undefined {
  let encoding: string | undefined;
  for (let count = reader.count(2); count > 0; count--) {
    encoding = reader.peek() === VARIABLES ? undefined : readEncoding(reader, readName(reader));
    if (encoding === undefined) throw reader.malformed("A symbol has an instance variable");
  }
  return encoding;
}

function foreignName(reader: Reader, encoding: string | undefined, at: number, length: number): Name {
  const bytes = copyBytes(reader.bytes, at, at + length);
  const text = encoding === undefined ? decodeUtf8(bytes, 0, length) : decodeAs(encoding, bytes);
  const encoded = new EncodedSymbol(encodedString(encoding, bytes));
  if (text === undefined) return new Name(text, encoded);
  if (reader.settings.exact) return new DecodedName(text, encoded);
  reader.mayHaveMergedText = true;
  return new DecodedName(text, undefined);
}

/** Reads a variable's value if it is an encoding, and returns that encoding's name. */
export function readEncoding(reader: Reader, variable: Name): string | undefined {
  if (variable.text === "E") {
    const flag = reader.uint8();
    if (flag === TRUE || flag === FALSE) return flag === TRUE ? "UTF-8" : "US-ASCII";
    throw reader.malformed("An encoding's flag is not a boolean");
  }
  if (variable.text !== "encoding") return undefined;
  const { onLoad } = reader;
  // The name may have an encoding too, and so on without end.
  const nests = reader.peek() === VARIABLES;
  if (nests) reader.enter();
  reader.onLoad = undefined;
  const name = reader.read();
  reader.onLoad = onLoad;
  if (nests) reader.leave();
  if ((typeof name === "string" || name instanceof Uint8Array) && name.length <= MAX_ENCODING_NAME) {
    const text = typeof name === "string" ? name : decodeLatin1(name, 0, name.length);
    if (/^[!-~]+$/.test(text)) return text;
  }
  throw reader.malformed("An encoding has no valid name");
}
