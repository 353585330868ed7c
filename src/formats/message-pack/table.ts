import type { Fields } from "../../values/hash.js";
import type { Inert } from "../../values/inert.js";
import type { RubySettings } from "../shared/ruby-options.js";
import { Keys } from "./keys.js";
import type { Reader } from "./reader.js";
import type { Writer } from "./writer.js";

/** Reads an extension's body, which ends at `reader.end`. */
export type ReadBody = (reader: Reader, length: number) => unknown;

/** Writes a whole extension, header included. */
export type WriteValue<Value = never> = (writer: Writer, value: Value) => void;

/** Writes a value if it is of the right kind, and tells whether it did. `prototype` is this realm's. */
export type TryWrite = (writer: Writer, value: object, prototype: object | null) => boolean;

/** How to write the values that pass for one of MessagePack's own, and would come back as that. */
export interface Oddities {
  readonly undefined: WriteValue<undefined>;
  readonly illFormedText: WriteValue<string>;
  readonly bareObject: WriteValue<Fields>;
  readonly irregularArray: WriteValue<readonly unknown[]>;
}

/** What a listed type adds to a codec. */
export type Install = (table: Table) => void;

/** The key under which a class or coder from a later layer carries its `Install`. */
export const INSTALL: unique symbol = Symbol("install");

export function listable(install: Install): { readonly [INSTALL]: Install } {
  return { [INSTALL]: install };
}

/** One codec's types and options. The reader and the writer know no type beyond MessagePack's own. */
export class Table {
  /** By code, as an unsigned byte. */
  readonly readers: (ReadBody | undefined)[] = new Array(256).fill(undefined);
  /** By the exact prototype of the values. */
  readonly writers = new Map<unknown, WriteValue>();
  /** By Ruby class name, for the types that load as inert values. */
  readonly inertWriters = new Map<string, WriteValue<Inert>>();
  readonly stringKeys = new Keys(false);
  readonly symbolKeys = new Keys(true);
  /** Code 0 is Symbol. Symbols are common enough, as keys, for the reader and the writer to handle inline. */
  symbols = false;
  /** The code for integers past 64 bits, if there is one. */
  bigIntCode: number | undefined;
  /** The built-in errors are listed. */
  errors = false;
  /** The user's `ExtensionCodec` has its own use for one of the codes in codes.ts. */
  addedCodesAreTaken = false;
  freeze = false;
  /** Tries a value that has no writer, and tells whether it wrote it. */
  writeOther: (writer: Writer, value: unknown) => boolean = () => false;
  /** Tried in turn after `writeOther`, for the types that one exact prototype does not describe. */
  readonly fallbacks: TryWrite[] = [];
  /** Set by `javascriptTypes`. */
  oddities: Oddities | undefined;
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
    if (this.readers[code & 0xff]) throw new TypeError(`Two types have the code ${code}`);
    this.readers[code & 0xff] = read;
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
  return (writer, value) => {
    const start = writer.beginExtension();
    writeBody(writer, value);
    writer.endExtension(start, code);
  };
}
