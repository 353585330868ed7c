import { ByteReader } from "../core/bytes/reader.js";
import { UnpackError } from "../core/errors.js";
import { tooDeep } from "../core/failures.js";
import { resolveLimits } from "../core/limits.js";
import { Token } from "../formats/marshal/syntax/lexer.js";
import { holdsValues } from "../formats/message-pack/bodies.js";
import { PAQUITO_TYPES } from "../formats/message-pack/paquito-types.js";
import { BUILT_IN_TYPES } from "../formats/shared/types/built-ins.js";
import { Code } from "../formats/shared/types/codes.js";

export interface MessagePackNode {
  readonly type: string;
  readonly offset: number;
  readonly parts: (Token | MessagePackNode)[];
}

/** Paquito's and the project's extensions, then Rails', whose bodies are values. */
const HOLD_VALUES = [
  ...PAQUITO_TYPES.flatMap(({ valueCodes }) => valueCodes),
  ...BUILT_IN_TYPES.filter(holdsValues).map(({ code }) => code),
  ...[Code.instance, Code.shared, Code.struct, Code.packed],
];
const HOLD_VALUES_IN_RAILS = [3, 4, 5, 6, 7, 8, 10, 11, 12, 14, 17, 18, 118, 120, 127];

/** The families whose first byte is followed by a length: first byte, type, and the lengths' sizes in bytes. */
const SIZED = [
  [0xc4, "binary", [1, 2, 4]],
  [0xc7, "extension", [1, 2, 4]],
  [0xd9, "string", [1, 2, 4]],
  [0xdc, "array", [2, 4]],
  [0xde, "map", [2, 4]],
] as const;
const CONSTANTS: Record<number, string | undefined> = { 192: "nil", 194: "false", 195: "true" };

/** MessagePack as the same tokens and nodes that Marshal has, so that one set of formatters prints both. */
export class MessagePackParser {
  readonly tokens: Token[] = [];
  readonly #reader: ByteReader;
  #holdValues = HOLD_VALUES;

  constructor(bytes: Uint8Array) {
    this.#reader = new ByteReader(bytes);
  }

  parse(): MessagePackNode {
    const reader = this.#reader;
    if (reader.bytes[0] === 0xcc && reader.bytes[1] === 0x80 && reader.end > 2) {
      this.#token("version", reader.take(2), "Rails' signature");
      this.#holdValues = HOLD_VALUES_IN_RAILS;
    }
    const root = this.#node(resolveLimits().maxDepth);
    reader.expectEnd();
    return root;
  }

  #token(kind: Token["kind"], offset: number, description: string, value?: Token["value"]): Token {
    const token = new Token(kind, this.#reader, offset, description, value);
    this.tokens.push(token);
    return token;
  }

  /** A first byte that also holds a number. The tree gets that number as a token of no bytes. */
  #packed(kind: Token["kind"], offset: number, description: string, value: number): Token[] {
    const reader = this.#reader;
    return [this.#token("marker", offset, description), new Token(kind, reader, reader.position, description, value)];
  }

  #node(room: number): MessagePackNode {
    const reader = this.#reader;
    const offset = reader.position;
    if (room < -1) throw tooDeep(UnpackError, offset);
    const head = reader.uint8();
    const constant = CONSTANTS[head];
    if (constant) return { type: constant, offset, parts: [this.#token("marker", offset, constant)] };
    if (head < 0x80 || head >= 0xe0) {
      const value = (head << 24) >> 24;
      return { type: "integer", offset, parts: this.#packed("value", offset, `Integer (${value})`, value) };
    }
    if (head >= 0xca && head <= 0xd3) return this.#number(head, offset);
    const [type, length, parts] = this.#header(head, offset);
    if (type === "array" || type === "map") {
      for (let left = type === "map" ? length * 2 : length; left > 0; left--) parts.push(this.#node(room - 1));
    } else if (type === "extension") this.#extension(length, parts, room);
    else parts.push(this.#token("content", reader.take(length), `Content (${length} bytes)`));
    return { type, offset, parts };
  }

  #number(head: number, offset: number): MessagePackNode {
    const reader = this.#reader;
    const name = (
      ["float32", "float64", "uint8", "uint16", "uint32", "uint64", "int8", "int16", "int32", "int64"] as const
    )[head - 0xca];
    const marker = this.#token("marker", offset, `${name} beginning`);
    const value = reader[name]();
    return {
      type: head < 0xcc ? "float" : "integer",
      offset,
      parts: [marker, this.#token("value", offset + 1, `Number (${value})`, value)],
    };
  }

  #header(head: number, offset: number): [type: string, length: number, parts: MessagePackNode["parts"]] {
    const reader = this.#reader;
    if (head < 0xc0 || (head >= 0xd4 && head <= 0xd8)) {
      const type = head < 0x90 ? "map" : head < 0xa0 ? "array" : head < 0xc0 ? "string" : "extension";
      const length = head < 0xa0 ? head & 0x0f : head < 0xc0 ? head & 0x1f : 1 << (head - 0xd4);
      return [type, length, this.#packed("length", offset, `${type} beginning, of length ${length}`, length)];
    }
    for (const [first, type, sizes] of SIZED) {
      const size = sizes[head - first];
      if (!size) continue;
      const marker = this.#token("marker", offset, `${type} beginning`);
      const length = size === 1 ? reader.uint8() : size === 2 ? reader.uint16() : reader.uint32();
      return [type, length, [marker, this.#token("length", offset + 1, `Length (${length})`, length)]];
    }
    throw new UnpackError("0xc1 is not a MessagePack type", { offset });
  }

  #extension(length: number, parts: MessagePackNode["parts"], room: number): void {
    const reader = this.#reader;
    const code = reader.int8();
    parts.push(this.#token("code", reader.position - 1, `Extension type (${code})`, code));
    reader.need(length);
    const { position, end } = reader;
    const tokenCount = this.tokens.length;
    const values: MessagePackNode[] = [];
    reader.end = position + length;
    try {
      while (this.#holdValues.includes(code) && reader.position < reader.end) values.push(this.#node(room - 1));
    } catch {
      // Another library's type under the same code: its body is just bytes.
      values.length = 0;
      this.tokens.length = tokenCount;
      reader.position = position;
    }
    if (values.length === 0) parts.push(this.#token("content", reader.take(length), `Content (${length} bytes)`));
    for (const value of values) parts.push(value);
    reader.end = end;
  }
}
