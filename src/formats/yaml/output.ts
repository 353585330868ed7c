/** Parts take many times the memory of their text, so they are joined at about this length. */
const PIECE_LENGTH = 1 << 14;

/** A document's text. A value gets its anchor when it turns up again, so anchors are put in at the end. */
export class Output {
  /** Without the anchors. */
  length = 0;
  private readonly pieces: string[] = [];
  private parts: string[] = [];
  private joined = 0;
  private readonly anchors = new Map<number, number>();

  push(part: string): void {
    this.parts.push(part);
    this.length += part.length;
  }

  /** A scalar, which ends its line. A long one is a piece as it stands, which spares a copy. */
  pushScalar(text: string): void {
    if (text !== "") this.push(" ");
    if (text.length >= PIECE_LENGTH) this.join();
    this.push(text);
    if (text.length >= PIECE_LENGTH) this.join();
  }

  /** Call it at the end of a line, so that a piece holds all that comes before a collection on its line. */
  settle(): void {
    if (this.length - this.joined >= PIECE_LENGTH) this.join();
  }

  /** Where the next value starts. A `compact` collection shares its indicator's line, unless it gets an anchor. */
  place(compact: boolean): number {
    return this.length * 2 + Number(compact);
  }

  anchorAt(place: number): number {
    const anchor = this.anchors.get(place) ?? this.anchors.size + 1;
    this.anchors.set(place, anchor);
    return anchor;
  }

  /** The text in pieces, with its anchors. */
  finish(): string[] {
    this.join();
    if (this.anchors.size === 0) return this.pieces;
    const places = Float64Array.from(this.anchors.keys()).sort();
    const result: string[] = [];
    let next = 0;
    let start = 0;
    for (const piece of this.pieces) {
      let from = 0;
      for (; next < places.length && places[next] < (start + piece.length) * 2; next++) {
        const at = Math.floor(places[next] / 2) - start;
        result.push(piece.slice(from, at), this.anchorText(places[next], piece, at));
        from = at;
      }
      result.push(piece.slice(from));
      start += piece.length;
    }
    return result;
  }

  private anchorText(place: number, piece: string, at: number): string {
    const anchor = ` &${this.anchors.get(place)}`;
    // A compact collection moves to a new line. The space that follows becomes the last of its indentation.
    return place % 2 === 0 ? anchor : `${anchor}\n${" ".repeat(at - piece.lastIndexOf("\n", at) - 1)}`;
  }

  private join(): void {
    this.pieces.push(this.parts.join(""));
    this.parts = [];
    this.joined = this.length;
  }
}
