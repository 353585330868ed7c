import { opendir, readFile } from "node:fs/promises";
import { join } from "node:path";

/** No key's file name has a space: it is encoded as `+`. */
export const TEMPORARY = ".packrail ";

export const codeOf = (error: unknown): string => String((error as NodeJS.ErrnoException).code);

/** Undefined where the file is absent; any other failure is an outage. */
export async function unlessMissing<Result>(action: Promise<Result>): Promise<Result | undefined> {
  try {
    return await action;
  } catch (error) {
    if (codeOf(error) === "ENOENT") return undefined;
    throw error;
  }
}

export const readIfPresent = (path: string): Promise<Buffer | undefined> => unlessMissing(readFile(path));

/** Every regular file below a folder, as relative paths. Hidden folders at the top, such as `.git`, are left out. */
export async function* filesBelow(root: string, relative = ""): AsyncGenerator<string> {
  const folder = await (relative ? unlessMissing(opendir(join(root, relative))) : opendir(root));
  for await (const entry of folder ?? []) {
    const path = join(relative, entry.name);
    if (entry.name.startsWith(TEMPORARY)) continue;
    if (entry.isFile()) yield path;
    else if (entry.isDirectory() && !path.startsWith(".")) yield* filesBelow(root, path);
  }
}
