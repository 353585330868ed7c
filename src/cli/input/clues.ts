import { type Expression, literal, written } from "../code/expression.js";
import { choice, type Flag, type Flags } from "../command.js";
import type { Clues } from "../explain/finding.js";
import { SALT_VARIABLE, SECRET_VARIABLE, saltIn, secretsIn } from "../secrets.js";
import { readBytes } from "./files.js";

export const CLUE_FLAGS: Record<string, Flag> = {
  dictionary: {
    short: "d",
    value: "FILE",
    multiple: true,
    help: "a dictionary of Compact's or a compressor's; may be repeated",
  },
  context: { value: "TEXT", help: "the context of Encrypted or Signed" },
  strings: { value: "text", help: "take Marshal's unmarked strings as text, as Ruby 1.8 meant them" },
};

export const CLUE_VARIABLES = {
  [SECRET_VARIABLE]: "a key in Base64 or hex, or a Rails app's secret",
  [`${SECRET_VARIABLE}_…`]: "more secrets, which are tried in turn",
  [SALT_VARIABLE]: "the salt of a Rails message or encrypted column",
};

export function dictionaryFile(file: string, bytes: Uint8Array): Expression {
  return written(`readFileSync(${literal(file).text})`, () => bytes, [{ imports: [["readFileSync", "node:fs"]] }]);
}

export async function readClues(flags: Flags): Promise<Clues> {
  const strings = choice(flags, "strings", ["text"]);
  const dictionaries: Expression[] = [];
  for (const file of (flags.dictionary ?? []) as string[])
    dictionaries.push(dictionaryFile(file, await readBytes(file)));
  const context = flags.context as string | undefined;
  return { dictionaries, secrets: secretsIn(process.env), salt: saltIn(process.env), context, strings };
}
