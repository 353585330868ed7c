import { encodeLatin1Into, encodeUtf8Into } from "#platform";
import type { ByteWriter } from "../../core/bytes/writer.js";
import { PackError } from "../../core/errors.js";
import { tooLarge } from "../../core/failures.js";
import { PIECE_BYTES, WIDE_BLOCK_UNITS } from "./tags.js";
import { MAX_VARINT_BYTES, varintLength, writeVarint } from "./varint.js";

/** Gathers a payload's strings, so that one native call encodes many. Joining them copies nothing until then. */
export class TextWriter {
  /** How many bytes the narrow text takes. */
  narrowLength = 0;
  private narrow = "";
  private wide = "";
  private readonly narrowPieces: string[] = [];
  private readonly wideBlocks: string[] = [];

  constructor(private bytesLeft: number) {}

  /** One long string may be in a value any number of times, so the limit cannot wait until all are gathered. */
  private setAside(text: string, list: string[]): void {
    this.bytesLeft -= text.length;
    if (this.bytesLeft < 0) throw tooLarge(PackError);
    list.push(text);
  }

  /** For text with no character past U+00FF. */
  addNarrow(text: string): void {
    if (this.narrow.length + text.length > PIECE_BYTES) {
      this.setAside(this.narrow, this.narrowPieces);
      this.narrow = "";
    }
    this.narrow += text;
    this.narrowLength += text.length;
  }

  addWide(text: string): void {
    if (this.wide.length + text.length > WIDE_BLOCK_UNITS && this.wide !== "") {
      this.setAside(this.wide, this.wideBlocks);
      this.wide = "";
    }
    this.wide += text;
  }

  writeTo(output: ByteWriter): void {
    output.reserve(this.narrowLength);
    for (const piece of this.narrowPieces) writePiece(output, piece);
    if (this.narrow !== "") writePiece(output, this.narrow);
    for (const block of this.wideBlocks) writeBlock(output, block);
    if (this.wide !== "") writeBlock(output, this.wide);
  }
}

function writePiece(output: ByteWriter, piece: string): void {
  encodeLatin1Into(piece, output.bytes, output.position);
  output.position += piece.length;
}

function writeBlock(output: ByteWriter, block: string): void {
  output.reserveText(block, MAX_VARINT_BYTES);
  const { bytes, position } = output;
  // The length comes first, and is known last. It takes at least as many bytes as the number of characters would.
  const start = position + varintLength(block.length);
  const length = encodeUtf8Into(block, bytes, start);
  const rightStart = position + varintLength(length);
  if (rightStart > start) bytes.copyWithin(rightStart, start, start + length);
  output.position = writeVarint(bytes, position, length) + length;
}
