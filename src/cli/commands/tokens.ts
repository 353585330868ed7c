import { formatTokens } from "../../formats/marshal/syntax/formatters.js";
import type { Command } from "../command.js";
import { readSyntax, SYNTAX_FLAGS, tokenJson } from "../syntax.js";
import { print, printJson } from "../terminal.js";

export const tokens: Command = {
  summary: "Lists the tokens of a Marshal or MessagePack payload",
  usage: "[FILE]",
  maxArguments: 1,
  flags: { annotate: { short: "a", help: "one token a line, with its meaning" }, ...SYNTAX_FLAGS },
  examples: ["packrail tokens --evaluate '[true, false, 0]' --annotate", "packrail tokens payload.bin"],

  async run([file], flags) {
    const { tokens, damage } = await readSyntax(file, flags);
    if (flags.json) printJson(tokens.map(tokenJson));
    else print([formatTokens(tokens, { annotate: Boolean(flags.annotate) })]);
    if (damage) throw damage;
    return 0;
  },
};
