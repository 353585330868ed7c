import { execFileSync } from "node:child_process";
import { startsWith } from "../core/bytes/arrays.js";
import { UnpackError } from "../core/errors.js";
import type { Token } from "../formats/marshal/syntax/lexer.js";
import { parse, type SyntaxNode, tokenize } from "../formats/marshal/syntax/parser.js";
import { choice, type Flag, type Flags, UsageError } from "./command.js";
import { INPUT_FLAG } from "./input/encodings.js";
import { readOnePayload, warnOfTrimming } from "./input/payloads.js";
import { MessagePackParser } from "./message-pack-syntax.js";

export const SYNTAX_FLAGS: Record<string, Flag> = {
  evaluate: { short: "e", value: "RUBY", help: "dump this Ruby expression with Marshal; needs Ruby" },
  from: { short: "f", value: "FORMAT", help: "marshal, msgpack; guessed unless given" },
  ...INPUT_FLAG,
};

export interface Syntax {
  /** Those before the damage, if there is any. */
  readonly tokens: readonly Token[];
  readonly root?: SyntaxNode;
  readonly damage?: Error;
}

/** Room for about eight million tokens. */
const limits = { maxBytes: 2 ** 31 };

/** The expression goes to Ruby as an argument, never through a shell. What it prints is kept out of the payload. */
const EVALUATE =
  "out = STDOUT.dup.binmode; STDOUT.reopen(STDERR); out.write(Marshal.dump(eval(ARGV.shift, TOPLEVEL_BINDING)))";

function evaluate(expression: string): Uint8Array {
  try {
    return execFileSync("ruby", ["-Eutf-8", "-e", EVALUATE, "--", expression], { stdio: "pipe", maxBuffer: 2 ** 28 });
  } catch (error) {
    const { code, stderr } = error as { code?: string; stderr?: Buffer };
    throw new Error(
      code === "ENOENT" ? "--evaluate needs Ruby on the PATH" : `Ruby failed: ${String(stderr).split("\n")[0]}`,
    );
  }
}

function syntaxOf(bytes: Uint8Array, flags: Flags): Syntax {
  const format = choice(flags, "from", ["marshal", "msgpack"]) ?? (startsWith(bytes, [4, 8]) ? "marshal" : "msgpack");
  const messagePack = format === "msgpack" ? new MessagePackParser(bytes) : undefined;
  const tokens = messagePack?.tokens ?? tokenize(bytes, { partial: true, limits });
  try {
    return { tokens, root: messagePack ? (messagePack.parse() as SyntaxNode) : parse(bytes, { limits }).root };
  } catch (error) {
    if (!(error instanceof UnpackError)) throw error;
    return {
      tokens,
      damage: new Error(`${messagePack ? "MessagePack" : "Marshal"}: ${error.message} (at offset ${error.offset})`),
    };
  }
}

export async function readSyntax(file: string | undefined, flags: Flags): Promise<Syntax> {
  if (file !== undefined && flags.evaluate !== undefined) throw new UsageError("Give a file or --evaluate, not both");
  if (typeof flags.evaluate === "string") return syntaxOf(evaluate(flags.evaluate), flags);
  const payload = await readOnePayload(file, flags, {
    read: (bytes) => syntaxOf(bytes, flags),
    isWhole: ({ damage }) => !damage,
  });
  warnOfTrimming([payload]);
  return payload.found;
}

export function tokenJson({ kind, offset, length, description, bytes }: Token): object {
  return { kind, offset, length, description, hex: Buffer.from(bytes).toString("hex") };
}
