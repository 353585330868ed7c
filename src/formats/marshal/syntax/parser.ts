// This folder shows a Marshal payload as tokens or as a tree, without loading its values.

import { copyBytes } from "../../../core/bytes/arrays.js";
import { ByteWriter } from "../../../core/bytes/writer.js";
import type { Bytes } from "../../../core/coder.js";
import { UnpackError } from "../../../core/errors.js";
import { asUnpackError, tooDeep } from "../../../core/failures.js";
import { type LimitOptions, resolveLimits } from "../../../core/limits.js";
import { checkOptionNames } from "../../../core/options.js";
import { SYMBOL, SYMBOL_LINK, VARIABLES } from "../codes.js";
import { marshalBytes } from "../cursor.js";
import type { MarshalPayload } from "../marshal.js";
import { Lexer, type NodeType, Token } from "./lexer.js";
import { quoteText } from "./printing.js";

export interface SyntaxNode {
  readonly type: NodeType;
  /** Where its type byte is. */
  readonly offset: number;
  /** Its own tokens and its children, in the order of their bytes. */
  readonly parts: readonly (Token | SyntaxNode)[];
  /** The number by which links name it. Symbols are numbered apart from objects. */
  readonly index?: number;
  /** What a link points to. */
  readonly target?: SyntaxNode;
}

export interface SyntaxTree {
  readonly version: Token;
  readonly root: SyntaxNode;
}

export interface TokenizeOptions extends LimitOptions {
  /** Returns the tokens before the damage in a damaged payload, instead of throwing. */
  readonly partial?: boolean;
}

interface Draft extends SyntaxNode {
  parts: (Token | SyntaxNode)[];
  index?: number;
  target?: SyntaxNode;
}

const LABEL_BYTES = 60;

class Parser {
  readonly lexer: Lexer;
  private readonly objects: Draft[] = [];
  private readonly symbols: Draft[] = [];
  private readonly linkDescriptions = new Map<Draft, string>();
  private readonly maxNesting: number;
  /** A `_dump` inside `I`, which takes its index after the variables. */
  private awaitsIndex: Draft | undefined;

  constructor(payload: MarshalPayload, options: LimitOptions) {
    const limits = resolveLimits(options.limits);
    // One container can be five nodes: variables, a module, two classes and itself.
    this.maxNesting = (limits.maxDepth + 1) * 5;
    this.lexer = new Lexer(copyBytes(marshalBytes(payload)), limits);
  }

  parse(): SyntaxTree {
    try {
      const tree = { version: this.lexer.version(), root: this.node(0) };
      this.lexer.cursor.expectEnd();
      return tree;
    } catch (error) {
      throw asUnpackError(error, this.lexer.cursor.position);
    }
  }

  private number(node: Draft, table = this.objects): void {
    node.index = table.push(node) - 1;
  }

  private describeLink(target: Draft): string {
    let description = this.linkDescriptions.get(target);
    if (description === undefined) {
      const name =
        target.type === "symbol" ? ` ${quoteText((target.parts[2] as Token).bytes.subarray(0, LABEL_BYTES))}` : "";
      description = `Index (${target.index}) of the ${target.type}${name} at offset ${target.offset}`;
      this.linkDescriptions.set(target, description);
    }
    return description;
  }

  private node(depth: number, hasVariables = false): SyntaxNode {
    const { lexer } = this;
    if (depth > this.maxNesting) throw tooDeep(UnpackError);
    const [type, token] = lexer.type();
    const node: Draft = { type, offset: token.offset, parts: [token], index: undefined, target: undefined };
    const { parts } = node;
    switch (type) {
      case "integer":
        parts.push(lexer.integer());
        break;
      case "symbol-link":
      case "object-link": {
        const table = type === "symbol-link" ? this.symbols : this.objects;
        const index = lexer.link(table.length, (i) => this.describeLink(table[i]));
        parts.push(index);
        node.target = table[index.value];
        break;
      }
      case "symbol":
        this.content(node);
        this.number(node, this.symbols);
        break;
      case "bignum": {
        const [sign, words] = [lexer.sign(), lexer.length(2)];
        parts.push(sign, words, lexer.magnitude(words.value, sign.value === "-"));
        this.number(node);
        break;
      }
      case "float":
        parts.push(lexer.float(this.length(node, 1)));
        this.number(node);
        break;
      case "string":
      case "regexp":
      case "class":
      case "module":
      case "class-or-module":
        this.content(node);
        if (type === "regexp") parts.push(lexer.options());
        this.number(node);
        break;
      case "array":
      case "hash":
      case "hash-with-default": {
        this.number(node);
        const each = type === "array" ? 1 : 2;
        const count = this.length(node, each) * each + (type === "hash-with-default" ? 1 : 0);
        for (let i = 0; i < count; i++) parts.push(this.node(depth + 1));
        break;
      }
      case "object":
      case "struct":
        this.number(node);
        parts.push(this.name(depth));
        this.pairs(node, depth);
        break;
      case "user-defined":
        parts.push(this.name(depth));
        this.content(node);
        if (hasVariables) this.awaitsIndex = node;
        else this.number(node);
        break;
      case "user-marshal":
      case "data":
        parts.push(this.name(depth));
        this.number(node);
        parts.push(this.node(depth + 1));
        break;
      case "extended":
      case "subclass":
        parts.push(this.name(depth), this.node(depth + 1, hasVariables));
        break;
      case "instance-variables": {
        parts.push(this.node(depth + 1, true));
        const waiting = this.awaitsIndex;
        this.awaitsIndex = undefined;
        this.pairs(node, depth);
        if (waiting) this.number(waiting);
        break;
      }
    }
    // An array that has grown keeps room for 16 more.
    if (parts.length > 1) node.parts = parts.slice();
    return node;
  }

  private length(node: Draft, bytesEach: number): number {
    const token = this.lexer.length(bytesEach);
    node.parts.push(token);
    return token.value;
  }

  private content(node: Draft): void {
    node.parts.push(this.lexer.content(this.length(node, 1)));
  }

  private name(depth: number): SyntaxNode {
    const { cursor } = this.lexer;
    const first = cursor.peek();
    const type = first === VARIABLES ? (cursor.bytes[cursor.position + 1] ?? SYMBOL) : first;
    if (type !== SYMBOL && first !== SYMBOL_LINK) throw cursor.malformed("A name is not a symbol");
    return this.node(depth + 1);
  }

  private pairs(node: Draft, depth: number): void {
    for (let count = this.length(node, 2); count > 0; count--) node.parts.push(this.name(depth), this.node(depth + 1));
  }
}

/**
 * The structure of one dump. It reaches no class and decodes no string.
 *
 * @example
 * ```ts
 * import { Marshal, parse } from "packrail/marshal";
 *
 * parse(Marshal.dump([true])).root.type; // => "array"
 * ```
 */
export function parse(payload: MarshalPayload, options: LimitOptions = {}): SyntaxTree {
  checkOptionNames(options, ["limits"]);
  return new Parser(payload, options).parse();
}

/**
 * Every byte of one dump, in tokens.
 *
 * @example
 * ```ts
 * import { Marshal, tokenize } from "packrail/marshal";
 *
 * tokenize(Marshal.dump(true)).map((token) => token.kind); // => ["version", "type"]
 * ```
 */
export function tokenize(payload: MarshalPayload, options: TokenizeOptions = {}): Token[] {
  checkOptionNames(options, ["limits", "partial"]);
  const parser = new Parser(payload, options);
  try {
    parser.parse();
  } catch (error) {
    if (!options.partial) throw error;
  }
  return parser.lexer.tokens;
}

/**
 * The very bytes that the tree was parsed from.
 *
 * @example
 * ```ts
 * import { Marshal, parse, serialize } from "packrail/marshal";
 *
 * const payload = Marshal.dump([true]);
 * serialize(parse(payload)); // => payload
 * ```
 */
export function serialize({ version, root }: SyntaxTree): Bytes {
  const output = new ByteWriter(Infinity);
  const pending: (Token | SyntaxNode)[] = [root, version];
  for (let part = pending.pop(); part; part = pending.pop()) {
    if (part instanceof Token) output.raw(part.bytes);
    else for (let i = part.parts.length - 1; i >= 0; i--) pending.push(part.parts[i]);
  }
  return output.finish();
}
