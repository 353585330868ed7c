import { formatTree } from "../../formats/marshal/syntax/formatters.js";
import type { SyntaxNode } from "../../formats/marshal/syntax/parser.js";
import { type Command, UsageError } from "../command.js";
import { readSyntax, SYNTAX_FLAGS, tokenJson } from "../syntax.js";
import { print, printJson } from "../terminal.js";

function nodeJson({ type, offset, index, target, parts }: SyntaxNode): object {
  return {
    type,
    offset,
    index,
    target: target?.offset,
    parts: parts.map((part) => ("parts" in part ? nodeJson(part) : tokenJson(part))),
  };
}

export const ast: Command = {
  summary: "Shows the structure of a Marshal or MessagePack payload",
  usage: "[FILE]",
  maxArguments: 1,
  flags: {
    compact: { short: "c", help: "leave out lengths and the names of attributes" },
    "only-tokens": { short: "o", help: "show only the tokens, indented" },
    ...SYNTAX_FLAGS,
  },
  examples: ["packrail ast payload.bin --compact", "packrail ast --evaluate '{ a: [1, 2] }'"],

  async run([file], flags) {
    if (flags.compact && flags["only-tokens"]) throw new UsageError("Give --compact or --only-tokens, not both");
    const { tokens, root, damage } = await readSyntax(file, flags);
    if (!root) throw damage;
    if (flags.json) printJson(nodeJson(root));
    else
      print([
        formatTree(
          { version: tokens[0], root },
          { style: flags.compact ? "compact" : flags["only-tokens"] ? "tokens" : "full" },
        ),
      ]);
    return 0;
  },
};
