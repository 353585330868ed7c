import { UnpackError } from "../../../core/errors.js";
import { tooLarge } from "../../../core/failures.js";
import type { Limits } from "../../../core/limits.js";
import * as code from "../codes.js";
import { Cursor } from "../cursor.js";
import { parseBignum, parseFloatBytes } from "../numbers.js";
import { numberText } from "./printing.js";

/** The last two are MessagePack's, whose tokens the command prints with the same formatters. */
export type TokenKind =
  "version" | "type" | "value" | "length" | "index" | "sign" | "content" | "options" | "marker" | "code";

/** A run of bytes with one meaning. */
export class Token {
  readonly kind: TokenKind;
  readonly offset: number;
  readonly length: number;
  /** Safe to print. */
  readonly description: string;
  /** What the bytes spell, where that is not the bytes themselves: a number, a sign, the version. */
  readonly value: number | bigint | string | undefined;
  readonly #payload: Uint8Array;

  /** @internal */
  constructor(
    kind: TokenKind,
    cursor: Pick<Cursor, "bytes" | "position">,
    offset: number,
    description: string,
    value?: Token["value"],
  ) {
    this.kind = kind;
    this.offset = offset;
    this.length = cursor.position - offset;
    this.description = description;
    this.value = value;
    this.#payload = cursor.bytes;
  }

  get bytes(): Uint8Array {
    return this.#payload.subarray(this.offset, this.offset + this.length);
  }
}

const TYPES = {
  [code.NIL]: ["nil", "nil"],
  [code.TRUE]: ["true", "true"],
  [code.FALSE]: ["false", "false"],
  [code.FIXNUM]: ["integer", "Integer beginning"],
  [code.BIGNUM]: ["bignum", "Big Integer beginning"],
  [code.FLOAT]: ["float", "Float beginning"],
  [code.STRING]: ["string", "String beginning"],
  [code.REGEXP]: ["regexp", "Regexp beginning"],
  [code.SYMBOL]: ["symbol", "Symbol beginning"],
  [code.SYMBOL_LINK]: ["symbol-link", "Link to a Symbol"],
  [code.LINK]: ["object-link", "Link to an object"],
  [code.ARRAY]: ["array", "Array beginning"],
  [code.HASH]: ["hash", "Hash beginning"],
  [code.HASH_WITH_DEFAULT]: ["hash-with-default", "Hash with a default value beginning"],
  [code.OBJECT]: ["object", "Object beginning"],
  [code.STRUCT]: ["struct", "Struct beginning"],
  [code.CLASS]: ["class", "Class beginning"],
  [code.MODULE]: ["module", "Module beginning"],
  [code.CLASS_OR_MODULE]: ["class-or-module", "Class or Module beginning"],
  [code.USER_DEFINED]: ["user-defined", "Object with #_dump beginning"],
  [code.USER_MARSHAL]: ["user-marshal", "Object with #marshal_dump beginning"],
  [code.DATA]: ["data", "Object with #_dump_data beginning"],
  [code.VARIABLES]: ["instance-variables", "Value with instance variables"],
  [code.EXTENDED]: ["extended", "Value extended with a module"],
  [code.SUBCLASS]: ["subclass", "Instance of a subclass of a built-in"],
} as const;

export type NodeType = (typeof TYPES)[keyof typeof TYPES][0];

/** What a token and its share of the tree take in memory, at most. */
const TOKEN_SIZE = 256;

/** Cuts a payload into tokens. Marshal has no delimiters, so the parser says which kind comes next. */
export class Lexer {
  readonly tokens: Token[] = [];
  readonly cursor: Cursor;
  private readonly maxTokens: number;
  /** One description for each small integer, since they repeat all the time. */
  private readonly descriptions: string[] = [];

  constructor(bytes: Uint8Array, limits: Limits) {
    this.cursor = new Cursor(bytes);
    this.maxTokens = limits.maxBytes / TOKEN_SIZE;
  }

  private emit(kind: TokenKind, offset: number, description: string, value?: Token["value"]): Token {
    const token = new Token(kind, this.cursor, offset, description, value);
    if (this.tokens.push(token) > this.maxTokens) throw tooLarge(UnpackError);
    return token;
  }

  private describe(value: number): string {
    if (value < 0 || value > 255) return `Integer encoded (${value})`;
    this.descriptions[value] ??= `Integer encoded (${value})`;
    return this.descriptions[value];
  }

  version(): Token {
    const offset = this.cursor.position;
    const version = `${code.MAJOR_VERSION}.${this.cursor.version()}`;
    return this.emit("version", offset, `Version (${version})`, version);
  }

  type(): [type: NodeType, token: Token] {
    const offset = this.cursor.position;
    const known = TYPES[this.cursor.uint8() as keyof typeof TYPES];
    if (!known) throw this.cursor.unknownType();
    return [known[0], this.emit("type", offset, known[1])];
  }

  integer(): Token {
    const offset = this.cursor.position;
    const value = this.cursor.long();
    return this.emit("value", offset, this.describe(value), value);
  }

  length(bytesEach: number): Token & { readonly value: number } {
    const offset = this.cursor.position;
    const value = this.cursor.count(bytesEach);
    return this.emit("length", offset, this.describe(value), value) as Token & { readonly value: number };
  }

  /** `describe` is given an index below `count`. */
  link(count: number, describe: (index: number) => string): Token & { readonly value: number } {
    const offset = this.cursor.position;
    const index = this.cursor.index(count);
    return this.emit("index", offset, describe(index), index) as Token & { readonly value: number };
  }

  content(length: number): Token {
    return this.emit("content", this.cursor.take(length), "Content");
  }

  float(length: number): Token {
    const offset = this.cursor.take(length);
    const value = parseFloatBytes(this.cursor.bytes, offset, offset + length);
    return this.emit("value", offset, `Float encoded (${numberText(value)})`, value);
  }

  sign(): Token {
    const offset = this.cursor.position;
    const sign = this.cursor.sign() ? "-" : "+";
    return this.emit("sign", offset, `Sign (${sign})`, sign);
  }

  magnitude(words: number, negative: boolean): Token {
    const offset = this.cursor.take(words * 2);
    const value = parseBignum(this.cursor.bytes, offset, this.cursor.position, negative);
    return this.emit("value", offset, `Big Integer encoded (${numberText(value)})`, value);
  }

  options(): Token {
    const offset = this.cursor.position;
    const value = this.cursor.uint8();
    return this.emit("options", offset, `Regexp options (${value})`, value);
  }
}
