import type { CST, ParsedNode, YAMLMap, YAMLSeq } from "yaml";
import { UnpackError } from "../../core/errors.js";
import { compose } from "./compose.js";
import { yaml } from "./library.js";

/** Characters between batches. Their tokens are few enough to be collected while they are young. */
const BATCH_LENGTH = 1 << 14;
/** The parser may still change a collection's last two items. */
const OPEN_ITEMS = 2;

type Block = CST.BlockMap | CST.BlockSequence;
type Collection = YAMLMap.Parsed | YAMLSeq.Parsed;

interface Composed {
  /** Where the collection starts. */
  readonly start: number;
  readonly batches: unknown[][];
}

/**
 * Composes the finished items of indented collections while the parser is still inside them. Tokens take several times
 * the memory of nodes, and with all of a long text's tokens alive, the collector's work grows faster than the text.
 */
export class Batches {
  private readonly text: string;
  private readonly keepSourceTokens: boolean;
  /** By the offset where the rest of the collection resumes. */
  private readonly composed = new Map<number, Composed>();
  private due = BATCH_LENGTH;

  constructor(text: string, keepSourceTokens: boolean) {
    this.text = text;
    this.keepSourceTokens = keepSourceTokens;
  }

  /** Takes what is finished from the parser's stack, if enough text has passed. */
  take(stack: readonly CST.Token[], offset: number): void {
    if (offset < this.due) return;
    this.due = offset + BATCH_LENGTH;
    try {
      for (const token of stack) {
        const isBlock = token.type === "block-map" || token.type === "block-seq";
        if (isBlock && token.items.length > OPEN_ITEMS) this.takeFrom(token);
      }
    } catch {
      // The items stay, so composing the whole finds this fault, or an earlier one.
      this.stop();
    }
  }

  stop(): void {
    this.due = Infinity;
  }

  private takeFrom(block: Block): void {
    const { offset } = block;
    const value = { ...block, items: block.items.slice(0, -OPEN_ITEMS) } as Block;
    const document: CST.Document = { type: "document", offset, start: [], value };
    const { items, range } = compose([document], this.text, this.keepSourceTokens)[0] as Collection;
    const composed = this.composed.get(offset) ?? { start: offset, batches: [] };
    composed.batches.push(items);
    block.items.splice(0, value.items.length);
    // The composer places an item's faults at the end of the item before, or else at this offset.
    block.offset = range[1];
    this.composed.delete(offset);
    this.composed.set(block.offset, composed);
  }

  /** Puts the items back into the trees that were composed without them. */
  restore(roots: readonly (ParsedNode | null)[]): void {
    for (const root of roots) this.restoreWithin(root);
    if (this.composed.size > 0) throw new UnpackError("Part of a collection has no place in the document");
  }

  private restoreWithin(node: unknown): void {
    if (this.composed.size === 0) return;
    if (yaml().isPair(node)) {
      this.restoreWithin(node.key);
      this.restoreWithin(node.value);
    } else if (yaml().isCollection(node)) {
      const { range, flow } = node as Collection;
      const composed = flow ? undefined : this.composed.get(range[0]);
      if (composed) {
        this.composed.delete(range[0]);
        range[0] = composed.start;
        node.items = [...composed.batches, node.items].flat();
      }
      for (const item of node.items) this.restoreWithin(item);
    }
  }
}
