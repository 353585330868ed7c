// The shapes that dumps have met, as a tree of their names, so that a later dump need not encode the names again.

import { encodeNames, shapeKey } from "./shape.js";

/** In rough bytes of memory. A tree that has outgrown it is dropped when its dump ends. */
const KEPT_SIZE = 2 ** 22;
const NODE_OVERHEAD = 160;

export interface WrittenShape {
  readonly names: readonly string[];
  /** Undefined for names that no shape can have. */
  readonly encoded: Uint8Array | undefined;
  readonly key: string;
  /** Its number in the payload, which holds only while `dump` is the tree's. */
  number: number;
  dump: number;
}

class Node {
  /** The child that was last visited, which is nearly always the next one too. */
  declare likely: Node | undefined;
  /** Set once there are two. */
  declare children: Map<string, Node> | undefined;
  declare shape: WrittenShape | undefined;
  declare readonly name: string;

  constructor(name: string) {
    this.name = name;
    this.likely = undefined;
    this.children = undefined;
    this.shape = undefined;
  }
}

/** Unset while a dump is using it, so that a dump within a dump gets a tree of its own. */
let spare: ShapeTree | undefined;

export class ShapeTree {
  /** Counts the dumps that have used it. */
  dump = 0;
  /** One for each number of names. Objects of one size mostly have one shape, even where others share names with it. */
  private readonly roots: Node[] = [];
  private size = 0;

  static borrow(): ShapeTree {
    const tree = spare ?? new ShapeTree();
    spare = undefined;
    tree.dump++;
    return tree;
  }

  giveBack(): void {
    if (this.size <= KEPT_SIZE) spare = this;
  }

  shapeOf(names: readonly string[]): WrittenShape {
    while (this.roots.length <= names.length) this.roots.push(new Node(""));
    let node = this.roots[names.length];
    for (let i = 0; i < names.length; i++) {
      const { likely } = node;
      node = likely !== undefined && likely.name === names[i] ? likely : this.childOf(node, names[i]);
    }
    node.shape ??= this.newShape(names);
    return node.shape;
  }

  private childOf(parent: Node, name: string): Node {
    if (parent.likely) parent.children ??= new Map([[parent.likely.name, parent.likely]]);
    let child = parent.children?.get(name);
    if (!child) {
      child = new Node(name);
      parent.children?.set(name, child);
      this.size += NODE_OVERHEAD;
    }
    parent.likely = child;
    return child;
  }

  private newShape(names: readonly string[]): WrittenShape {
    const encoded = encodeNames(names);
    const key = encoded ? shapeKey(names) : "";
    this.size += names.reduce((sum, name) => sum + 16 + 6 * name.length, 3 * NODE_OVERHEAD);
    return { names, encoded, key, number: 0, dump: 0 };
  }
}
