// A reader that follows "Layout" in docs/reference/compact.md and imports nothing from the package. It trusts its input.
import { crc32 } from "node:zlib";

const utf8 = (bytes: Uint8Array) => Buffer.from(bytes).toString("utf8");

class Cursor {
  at = 0;
  constructor(readonly bytes: Buffer) {}

  get isDone() {
    return this.at === this.bytes.length;
  }

  take(length: number) {
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  byte() {
    return this.take(1).readUint8();
  }

  varint(): number {
    const byte = this.byte();
    return byte < 0x80 ? byte : byte - 0x80 + 0x80 * this.varint();
  }

  /** The rest, as texts that each follow their length. */
  texts() {
    const texts: string[] = [];
    while (!this.isDone) texts.push(utf8(this.take(this.varint())));
    return texts;
  }
}

function idOf(dictionary: Uint8Array) {
  let [low, high] = [1, 0];
  for (const byte of dictionary) {
    low = (low + byte) % 65_521;
    high = (high + low) % 65_521;
  }
  return high * 2 ** 32 + crc32(dictionary);
}

const pairs = (items: any[]) => items.flatMap((key, i) => (i % 2 ? [] : [[key, items[i + 1]] as [any, any]]));
const fill = (object: object, entries: [any, any][], enumerable = true) => {
  for (const [name, value] of entries)
    Object.defineProperty(object, name, { value, enumerable, writable: true, configurable: true });
  return object;
};
const ERRORS = [Error, EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError];

const TYPES: Record<number, (content: any, variant: any) => unknown> = {
  0: (name) => Symbol.for(name),
  9: (members) => new Set(members),
  10: (digits) => BigInt(digits),
  11: (milliseconds) => new Date(milliseconds),
  64: (items) => new Map(pairs(items)),
  65: ([source, flags]) => new RegExp(source, flags),
  66: (text) => new URL(text),
  70: (bytes) => new Int16Array(bytes.buffer),
  79: (bytes) => Buffer.from(bytes).toString("utf16le"),
  81: (bytes) => Buffer.from(bytes),
  84: ([hidden, shown], kind) => fill(fill(new ERRORS[kind](), Object.entries(hidden), false), Object.entries(shown)),
  86: (primitive) => Object(primitive),
  87: (fields) => Object.setPrototypeOf(fields, null),
  88: ([, length, ...items]) => fill(Array(length), pairs(items)),
  129: (items) => fill({}, pairs(items)),
};

export function readCompact(payload: Uint8Array, dictionary?: Uint8Array): any {
  const whole = new Cursor(Buffer.from(payload));
  const version = whole.take(2).toString("hex");
  const hasDictionary = version === "f711" && dictionary && whole.take(6).readUintBE(0, 6) === idOf(dictionary);
  if (version !== "f710" && !hasDictionary) throw new Error("The header is wrong");
  const [shapes, strings]: [string[][], string[]] = hasDictionary ? readCompact(dictionary) : [[], []];
  const [valuesLength, narrowLength] = [whole.varint(), whole.varint()];
  const values = new Cursor(whole.take(valuesLength));
  const text = { narrow: whole.take(narrowLength).toString("latin1"), wide: whole.texts().join("") };
  const marked: unknown[] = [];

  function string(kind: "narrow" | "wide", length: number) {
    strings.push(text[kind].slice(0, length));
    text[kind] = text[kind].slice(length);
    return strings.at(-1);
  }

  function newShape() {
    shapes.push(new Cursor(values.take(values.varint())).texts());
    return shapes[shapes.length - 1];
  }

  const list = (length: number): any[] => Array.from({ length }, value);
  const object = (names: string[]) => Object.fromEntries(names.map((name) => [name, value()]));

  function value(): any {
    const tag = values.byte();
    if (tag <= 0x3f) return tag;
    if (tag <= 0x7f) return string("narrow", tag - 0x40);
    if (tag <= 0x9f) return string("wide", tag - 0x80);
    if (tag <= 0xaf) return strings[(tag - 0xa0) * 256 + values.byte()];
    if (tag <= 0xbf) return list(tag - 0xb0);
    if (tag <= 0xdf) return object(shapes[tag - 0xc0]);
    if (tag >= 0xe3 && tag <= 0xe6) return [null, false, true, undefined][tag - 0xe3];
    if (tag >= 0xf9) {
      const n = values.varint();
      return ((n % 2 ? -1 : 1) * Math.floor(n / 2)) / Number(`1e${tag - 0xf8}`);
    }
    // biome-ignore format: one tag a line
    switch (tag) {
      case 0xe0: return object(shapes[values.varint()]);
      case 0xe1: return object(newShape());
      case 0xe2: return object(list(values.varint()));
      case 0xe7: return values.varint();
      case 0xe8: return -1 - values.varint();
      case 0xe9: return values.take(8).readDoubleBE();
      case 0xea: return string("narrow", values.varint());
      case 0xeb: return string("wide", values.varint());
      case 0xec: return strings[values.varint()];
      case 0xed: return list(values.varint());
      case 0xee: return Uint8Array.from(values.take(values.varint()));
      case 0xef: return TYPES[values.varint()](value(), undefined);
      case 0xf0: {
        const [code, variant] = [values.varint(), value()];
        return TYPES[code](value(), variant);
      }
      case 0xf1: {
        const number = marked.push(undefined) - 1;
        marked[number] = value();
        return marked[number];
      }
      case 0xf2: return marked[values.varint()];
      default: throw new Error(`No value has the tag ${tag}`);
    }
  }

  const result = value();
  if (!values.isDone || text.narrow || text.wide) throw new Error("Part of the payload is left over");
  return result;
}
