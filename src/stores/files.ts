import { randomUUID } from "node:crypto";
import { readFileSync, renameSync } from "node:fs";
import { type FileHandle, mkdir, open, opendir, readFile, rm, stat, unlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";

/** No key's file name has a space: it is encoded as `+`. */
const TEMPORARY = ".packrail ";

/** Undefined where the file is absent; any other failure is an outage. */
async function unlessMissing<Result>(action: Promise<Result>): Promise<Result | undefined> {
  try {
    return await action;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw error;
  }
}

export const readIfPresent = (path: string): Promise<Buffer | undefined> => unlessMissing(readFile(path));

export const removeIfPresent = async (path: string): Promise<boolean> =>
  (await unlessMissing(unlink(path).then(() => true))) ?? false;

/** Opens a file that must not exist yet, and makes its folders. */
async function create(path: string): Promise<FileHandle> {
  let file = await unlessMissing(open(path, "wx"));
  // Rails removes empty folders, and may do so again between these two steps.
  for (let tries = 3; !file; tries--) {
    await mkdir(dirname(path), { recursive: true });
    file = await (tries > 0 ? unlessMissing(open(path, "wx")) : open(path, "wx"));
  }
  return file;
}

/** A lock that is older than this was left by a process that died. */
const ABANDONED_MILLISECONDS = 10_000;

/** Runs an operation while no other Node process runs one in the same folder. Node has no `flock`, so a file is the lock. */
export async function whileLocked<Result>(path: string, operation: () => Promise<Result>): Promise<Result> {
  const lock = join(dirname(path), `${TEMPORARY}lock`);
  for (;;) {
    try {
      await (await create(lock)).close();
      break;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    }
    const held = await unlessMissing(stat(lock));
    if (held && Date.now() - held.mtimeMs > ABANDONED_MILLISECONDS) await rm(lock, { force: true });
    else await setTimeout(1 + Math.random() * 4);
  }
  try {
    return await operation();
  } finally {
    await rm(lock, { force: true });
  }
}

/** Writes beside `path`, then lets `commit` move the whole file into place, so that no reader sees part of it. */
async function viaTemporary<Result>(
  path: string,
  fill: (file: FileHandle) => Promise<void>,
  commit: (temporary: string) => Result | Promise<Result>,
): Promise<Result> {
  const temporary = join(dirname(path), TEMPORARY + randomUUID());
  const file = await create(temporary);
  try {
    await fill(file).finally(() => file.close());
    return await commit(temporary);
  } finally {
    await rm(temporary, { force: true });
  }
}

export function writeAtomically(path: string, bytes: Uint8Array): Promise<void> {
  return viaTemporary(
    path,
    (file) => file.writeFile(bytes),
    (temporary) => renameSync(temporary, path),
  );
}

/** Replaces a file that still holds `expected`, keeping its permissions and owner. The new bytes reach the disk first. */
export async function replaceIfUnchanged(
  path: string,
  expected: Uint8Array,
  bytes: Uint8Array | string,
): Promise<boolean> {
  const before = await unlessMissing(stat(path));
  if (!before) return false;
  const fill = async (file: FileHandle): Promise<void> => {
    if (process.getuid?.() === 0) await file.chown(before.uid, before.gid);
    await file.chmod(before.mode);
    await file.writeFile(bytes);
    await file.sync();
  };
  // Synchronous, to leave another process the least time to write between the comparison and the move.
  const commit = async (temporary: string): Promise<boolean> => {
    if (!readFileSync(path).equals(expected)) return false;
    renameSync(temporary, path);
    return true;
  };
  return (await unlessMissing(viaTemporary(path, fill, commit))) ?? false;
}

/** Every regular file below a folder, as relative paths. Hidden folders at the top, such as `.git`, are left out. */
export async function* filesBelow(root: string, relative = ""): AsyncGenerator<string> {
  const folder = await (relative ? unlessMissing(opendir(join(root, relative))) : opendir(root));
  for await (const entry of folder ?? []) {
    const path = join(relative, entry.name);
    if (entry.isFile() && !entry.name.startsWith(TEMPORARY)) yield path;
    else if (entry.isDirectory() && !path.startsWith(".")) yield* filesBelow(root, path);
  }
}
