import { UnsupportedType } from "../../core/type-errors.js";
import type { Fields } from "../../values/hash.js";
import type { Inert } from "../../values/inert.js";
import type { RubySettings } from "../shared/ruby-options.js";
import { Code, FIRST_WIDE_CODE } from "../shared/types/codes.js";
import type { TypeDefinition } from "../shared/types/definition.js";
import { Keys } from "./keys.js";
import type { Reader } from "./reader.js";
import type { Writer } from "./writer.js";

/** Reads an extension's body, which ends at `reader.end`. */
export type ReadBody = (reader: Reader, length: number) => unknown;

/** Writes a whole extension, header included. */
export type WriteValue<Value = never> = (writer: Writer, value: Value) => void;

/** Writes a value if it is of the right kind, and tells whether it did. `prototype` is this realm's. */
export type TryWrite = (writer: Writer, value: object, prototype: object | null) => boolean;

/** How to write the values that pass for another, and would come back as that. */
export interface Lookalikes {
  readonly undefined: WriteValue<undefined>;
  readonly illFormedText: WriteValue<string>;
  readonly invalidDate: WriteValue<Date>;
  readonly box: WriteValue<object>;
  readonly bareObject: WriteValue<Fields>;
  readonly irregularArray: WriteValue<readonly unknown[]>;
}

/** What a listed type adds to a codec. */
export type Install = (table: Table) => void;

/** One codec's types and options. The reader and the writer know no type beyond MessagePack's own. */
export class Table {
  /** By code, as an unsigned byte. */
  readonly readers: (ReadBody | undefined)[] = new Array(256).fill(undefined);
  /** For the codes behind the escape. */
  private readonly wideReaders = new Map<number, ReadBody>();
  /** By the exact prototype of the values. */
  readonly writers = new Map<unknown, WriteValue>();
  /** By Ruby class name, for the types that load as placeholders. */
  readonly inertWriters = new Map<string, WriteValue<Inert>>();
  readonly stringKeys = new Keys(false);
  readonly symbolKeys = new Keys(true);
  /** Code 0 is Symbol. Symbols are common enough, as keys, for the reader and the writer to handle inline. */
  symbols = false;
  /** The code for integers past 64 bits, if there is one. */
  bigIntCode: number | undefined;
  /** What its description names, apart from classes. */
  types: readonly Pick<TypeDefinition, "name" | "family" | "type">[] = [];
  freeze = false;
  /** Tries a value that has no writer, and tells whether it wrote it. */
  writeOther: (writer: Writer, value: unknown) => boolean = () => false;
  /** Tried in turn after `writeOther`, for the types that one exact prototype does not describe. */
  readonly fallbacks: TryWrite[] = [];
  /** Set by `javascriptTypes`. */
  lookalikes: Lookalikes | undefined;
  /** Set by `unlisted: "plain"`. It takes whatever nothing else does. */
  writeAsJson: WriteValue<unknown> | undefined;
  /** Reads a code that has no reader. Undefined refuses it. */
  readOther: (reader: Reader, length: number, code: number) => unknown = () => undefined;

  constructor(
    readonly settings: RubySettings,
    /** The error for a value that the codec cannot write. */
    readonly refuse: (value: unknown) => Error,
  ) {}

  read(code: number, read: ReadBody): this {
    if (code >= FIRST_WIDE_CODE) return this.readWide(code, read);
    if (this.readers[code & 0xff]) throw new TypeError(`Two types have the code ${code}`);
    this.readers[code & 0xff] = read;
    return this;
  }

  private readWide(code: number, read: ReadBody): this {
    if (this.wideReaders.has(code)) throw new TypeError(`Two types have the code ${code}`);
    this.wideReaders.set(code, read);
    this.readers[Code.escape] = (reader) => {
      const wide = reader.safeInteger();
      const readBody = this.wideReaders.get(wide);
      if (readBody) return readBody(reader, reader.end - reader.position);
      throw new UnsupportedType(`Extension type ${wide} is not among this codec's types`);
    };
    return this;
  }

  write<Value>(type: { readonly prototype: Value }, code: number, writeBody: WriteValue<Value>): this {
    this.writers.set(type.prototype, framed(code, writeBody));
    return this;
  }

  writeInert(className: string, code: number, writeBody: WriteValue<Inert>): this {
    this.inertWriters.set(className, framed(code, writeBody));
    return this;
  }
}

export function framed<Value>(code: number, writeBody: WriteValue<Value>): WriteValue<Value> {
  if (code >= FIRST_WIDE_CODE)
    return framed(Code.escape, (writer, value) => {
      writer.number(code);
      writeBody(writer, value);
    });
  return (writer, value) => {
    const start = writer.beginExtension();
    writeBody(writer, value);
    writer.endExtension(start, code);
  };
}
