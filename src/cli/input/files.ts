// This folder turns files, pipes and flags into payloads, dictionaries and secrets.

import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { getSystemErrorMap } from "node:util";
import { UsageError } from "../command.js";

/** A system error's words, without its code and its call. */
export const reasonOf = ({ errno = 0, message }: NodeJS.ErrnoException): string =>
  getSystemErrorMap().get(errno)?.[1] ?? message;

/** A file, or standard input for `-`. */
export async function readBytes(file: string): Promise<Buffer> {
  if (file === "-" && process.stdin.isTTY) throw new UsageError("Name a file, or pipe a payload in");
  if (file === "-") return buffer(process.stdin);
  return readFile(file).catch((error: Error) => {
    throw new Error(`Cannot read ${file}: ${reasonOf(error)}`);
  });
}
