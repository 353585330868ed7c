import { PackError } from "../../core/errors.js";
import { cannotDump, tooDeep, tooLarge } from "../../core/failures.js";
import { isA } from "../../core/realm.js";
import { utf8Text } from "../../core/text/decoding.js";
import { concatText, eachSlice } from "../../core/text/long-text.js";
import { Float } from "../../values/float.js";
import { isHash } from "../../values/hash.js";
import { integerText, isInteger } from "../../values/integer.js";
import { TreeWriter } from "../shared/expansion.js";
import { IntegerRepeats } from "../shared/integer-repeats.js";
import {
  type Dictionary,
  dictionaryOf,
  refuseSubclass,
  refuseUnknownDate,
  spellsUid,
  standIn,
  UID_KEY,
} from "./mapping.js";
import type { Settings } from "./options.js";
import { Uid, Url, Uuid } from "./values.js";

/** Output becomes text this many bytes at a time, so that the whole is never held twice. */
const PIECE_SIZE = 1 << 18;

/** What XML and ASCII share: the types they hold, the limits and indentation. `depth` counts enclosing containers. */
export abstract class TextWriter {
  declare protected readonly settings: Settings;
  /** Bytes rather than short strings, which would take many times the heap that the text does. */
  declare protected readonly out: TreeWriter;
  declare protected readonly pieces: string[];
  /** The bytes of the pieces. */
  declare private size: number;
  declare private readonly root: unknown;
  declare private integers: IntegerRepeats | undefined;

  constructor(root: unknown, settings: Settings) {
    this.settings = settings;
    this.out = new TreeWriter(root, settings.limits);
    this.pieces = [];
    this.size = 0;
    this.root = root;
    this.integers = undefined;
  }

  protected abstract document(root: unknown): void;
  protected abstract escaped(text: string): string;
  protected abstract string(text: string): void;
  protected abstract integer(digits: string): void;
  protected abstract real(value: number): void;
  protected abstract boolean(value: boolean): void;
  protected abstract date(date: Date): void;
  protected abstract data(bytes: Uint8Array, depth: number): void;
  protected abstract array(items: readonly unknown[], depth: number): void;
  protected abstract dictionary(dictionary: Dictionary, depth: number): void;

  write(): string {
    this.document(this.root);
    this.endPiece();
    // Hands the buffer back.
    this.out.finish();
    return concatText(this.pieces);
  }

  private endPiece(): void {
    const { out } = this;
    this.size += out.position;
    if (this.size > out.maxBytes) throw tooLarge(PackError);
    out.checkExpansionAt(this.size);
    this.pieces.push(utf8Text(out.bytes.subarray(0, out.position)));
    out.position = 0;
  }

  protected value(value: unknown, depth: number): void {
    if (typeof value === "string") this.string(value);
    else if (typeof value === "number" && isInteger(value)) this.integer(String(value));
    else if (typeof value === "number") this.real(value);
    else if (typeof value === "boolean") this.boolean(value);
    else if (typeof value === "bigint") this.bigint(value);
    else if (Array.isArray(value) || isHash(value) || value instanceof Map) this.container(value, depth);
    else if (value instanceof Date) this.date(refuseUnknownDate(value));
    else if (value instanceof Uint8Array) this.data(value, depth);
    else if (value instanceof Float) this.real(value.value);
    else if (value instanceof Uid) this.uid(value, depth);
    else if (isA(value, Map)) this.container(value, depth);
    else if (isBinaryOnly(value)) throw cannotDump("A text property list", value, '; use format: "binary"');
    else this.value(standIn(value), depth);
  }

  private bigint(value: bigint): void {
    this.integers ??= new IntegerRepeats(this.settings.limits.maxBytes);
    this.integers.count(value);
    this.integer(integerText(value));
  }

  private container(value: unknown[] | Parameters<typeof dictionaryOf>[0], depth: number): void {
    this.checkDepth(depth);
    if (Array.isArray(value)) {
      this.array(refuseSubclass(value, Array), depth);
      return;
    }
    const dictionary = dictionaryOf(value, this.settings);
    if (spellsUid(dictionary.keys, dictionary.values)) {
      throw new PackError(`A dictionary of ${UID_KEY} alone would load as a Uid; dump a Uid`);
    }
    this.dictionary(dictionary, depth);
  }

  private uid({ value }: Uid, depth: number): void {
    this.checkDepth(depth);
    this.dictionary({ keys: [UID_KEY], values: [value] }, depth);
  }

  private checkDepth(depth: number): void {
    if (depth >= this.settings.limits.maxDepth) throw tooDeep(PackError);
  }

  protected writeEscaped(open: string, text: string, close: string): void {
    this.out.text(open);
    eachSlice(text, (slice) => {
      this.endPieceIfFull();
      this.out.text(this.escaped(slice));
    });
    this.out.text(close);
  }

  /** Call it between characters and outside tags. */
  protected endPieceIfFull(): void {
    if (this.out.position >= PIECE_SIZE) this.endPiece();
  }

  protected indent(depth: number): void {
    const { initialIndent, indentUnit } = this.settings;
    const { out } = this;
    let at = out.take(initialIndent.length + indentUnit.length * depth);
    const { bytes } = out;
    for (let i = 0; i < initialIndent.length; i++) bytes[at++] = initialIndent.charCodeAt(i);
    for (let level = 0; level < depth; level++) {
      for (let i = 0; i < indentUnit.length; i++) bytes[at++] = indentUnit.charCodeAt(i);
    }
  }

  /** Without a depth, the line has no indentation at all. */
  protected newLine(depth?: number): void {
    this.endPieceIfFull();
    this.out.uint8(0x0a);
    if (depth !== undefined) this.indent(depth);
  }
}

function isBinaryOnly(value: unknown): boolean {
  return value === null || value === undefined || [Set, Uuid, Url, URL].some((Class) => isA<object>(value, Class));
}
