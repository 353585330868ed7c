import { checkChoice, checkOptionNames } from "../../../core/options.js";
import { Token } from "./lexer.js";
import type { SyntaxNode, SyntaxTree } from "./parser.js";
import { numberText, quoteBytes, quoteText } from "./printing.js";

export interface TokenFormatOptions {
  /** One token a line, with its description. */
  readonly annotate?: boolean;
}

export interface TreeFormatOptions {
  /** `"compact"` leaves out lengths and the names of attributes. `"tokens"` shows only tokens, indented. */
  readonly style?: "full" | "compact" | "tokens";
}

/** Deeper lines are not indented further, which keeps the text in proportion to the payload. */
const MAX_INDENT = 40;

function bareToken(token: Token): string {
  return token.kind === "type" || token.kind === "sign" ? String.fromCharCode(token.bytes[0]) : quoteBytes(token.bytes);
}

/**
 * Tokens as text with no control characters but line feeds.
 *
 * @example
 * ```ts
 * import { formatTokens, Marshal, tokenize } from "packrail/marshal";
 *
 * formatTokens(tokenize(Marshal.dump(true))); // => String.raw`"\x04\b" T`
 * ```
 */
export function formatTokens(tokens: readonly Token[], options: TokenFormatOptions = {}): string {
  checkOptionNames(options, ["annotate"]);
  if (!options.annotate) return tokens.map(bareToken).join(" ");
  return tokens.map((token) => `${quoteBytes(token.bytes)} - ${token.description}`).join("\n");
}

function tokenValue(token: Token): string {
  return token.value === undefined ? quoteText(token.bytes) : numberText(token.value);
}

/** A node's first line, what goes on the lines below it, and what follows the last of them. */
type Layout = readonly [head: string, below: readonly (string | SyntaxNode)[], tail: string];

function fullLayout({ type, parts, target }: SyntaxNode): Layout {
  const below = parts.slice(1).map((part) => (part instanceof Token ? `(${part.kind} ${tokenValue(part)})` : part));
  if (target) below.push(`(target ${target.type} (offset ${target.offset}))`);
  return [`(${type}`, below, ")"];
}

function compactLayout({ type, parts }: SyntaxNode): Layout {
  if (parts.length === 1) return [type, [], ""];
  const shown = parts.slice(1).filter((part) => !(part instanceof Token) || !["length", "sign"].includes(part.kind));
  const items = shown.map((part) => (part instanceof Token ? tokenValue(part) : part));
  return isLeaf(parts) ? [`(${[type, ...items].join(" ")}`, [], ")"] : [`(${type}`, items, ")"];
}

function tokensLayout({ parts }: SyntaxNode): Layout {
  const spelt = parts.filter((part) => !(part instanceof Token) || part.length > 0 || part.kind === "content");
  const items = spelt.map((part) => (part instanceof Token ? bareToken(part) : part));
  return isLeaf(parts) ? [items.join(" "), [], ""] : [items[0] as string, items.slice(1), ""];
}

function isLeaf(parts: SyntaxNode["parts"]): boolean {
  return parts.every((part) => part instanceof Token);
}

/**
 * A tree as an S-expression, with no control characters but line feeds.
 *
 * @example
 * ```ts
 * import { formatTree, Marshal, parse } from "packrail/marshal";
 *
 * formatTree(parse(Marshal.dump([true])), { style: "compact" }); // => "(array\n  true)"
 * ```
 */
export function formatTree(tree: SyntaxTree, options: TreeFormatOptions = {}): string {
  checkOptionNames(options, ["style"]);
  const style = checkChoice("style", options.style ?? "full", ["full", "compact", "tokens"]);
  const layoutOf = { full: fullLayout, compact: compactLayout, tokens: tokensLayout }[style];
  const lines: string[] = [];
  const print = (item: string | SyntaxNode, depth: number): void => {
    const [head, below, tail] = typeof item === "string" ? [item, [], ""] : layoutOf(item);
    lines.push("  ".repeat(Math.min(depth, MAX_INDENT)) + head);
    for (const child of below) print(child, depth + 1);
    lines[lines.length - 1] += tail;
  };
  print(tree.root, 0);
  return lines.join("\n");
}
