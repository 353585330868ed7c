import { decodeLatin1, decodeUtf8 } from "#platform";
import { ByteReader } from "../../core/bytes/reader.js";
import { UnpackError } from "../../core/errors.js";
import { PIECE_BYTES, WIDE_BLOCK_UNITS } from "./tags.js";
import { readVarint } from "./varint.js";

/** Cuts a payload's strings from pieces of its text, each of which one native call decodes. `position` is the next block's. */
export class TextReader extends ByteReader {
  declare private piece: string;
  declare private inPiece: number;
  /** Where the piece ends in the payload. */
  declare private pieceEnd: number;
  declare private readonly narrowEnd: number;
  declare private block: string;
  declare private inBlock: number;

  constructor(bytes: Uint8Array, narrowStart: number, narrowEnd: number) {
    super(bytes, narrowEnd, bytes.length);
    this.piece = "";
    this.inPiece = 0;
    this.pieceEnd = narrowStart;
    this.narrowEnd = narrowEnd;
    this.block = "";
    this.inBlock = 0;
  }

  narrow(length: number): string {
    if (this.inPiece + length > this.piece.length) this.nextPiece(length);
    const start = this.inPiece;
    this.inPiece = start + length;
    return this.piece.substring(start, start + length);
  }

  private nextPiece(length: number): void {
    const start = this.pieceEnd - (this.piece.length - this.inPiece);
    if (length > this.narrowEnd - start) throw new UnpackError("A string reaches past the payload's narrow text");
    this.pieceEnd = Math.min(start + Math.max(length, PIECE_BYTES), this.narrowEnd);
    this.piece = decodeLatin1(this.bytes, start, this.pieceEnd);
    this.inPiece = 0;
  }

  wide(length: number): string {
    if (this.inBlock + length > this.block.length) this.nextBlock(length);
    const start = this.inBlock;
    const end = start + length;
    if (end < this.block.length && (this.block.charCodeAt(end) & 0xfc00) === 0xdc00)
      throw new UnpackError("A string ends in the middle of a character", { code: "INVALID_TEXT" });
    this.inBlock = end;
    return this.block.substring(start, end);
  }

  private nextBlock(length: number): void {
    const offset = this.take(readVarint(this));
    const block = decodeUtf8(this.bytes, offset, this.position);
    if (block === undefined)
      throw new UnpackError("A block of text is not valid UTF-8", { code: "INVALID_TEXT", offset });
    const fits = block.length === length || (block.length > length && block.length <= WIDE_BLOCK_UNITS);
    if (!fits || this.inBlock < this.block.length)
      throw new UnpackError("A block of text does not hold whole strings, or too many", { offset });
    this.block = block;
    this.inBlock = 0;
  }

  override expectEnd(): void {
    super.expectEnd();
    if (this.inPiece < this.piece.length || this.pieceEnd < this.narrowEnd || this.inBlock < this.block.length)
      throw new UnpackError("The payload has text that no string takes", { code: "TRAILING_BYTES" });
  }
}
