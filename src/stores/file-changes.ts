// Changes to a file that no other Node process can come between.
//
// Node has no `flock`, so the lock is a folder beside the file, which holds one item with its owner's unique name.
// - A process takes the lock by moving such a folder into place. That fails while another owner's item is in it.
// - An abandoned lock is broken by removing that item by name, so only the owner that was seen can lose it.
// - For a write, the item is the new file, which is moved out. For a delete it is a folder, into which the file is moved.
//   So an owner that stalled and lost the lock can change nothing.

import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, rmdirSync, rmSync } from "node:fs";
import { type FileHandle, mkdir, open, readdir, rm, stat, unlink } from "node:fs/promises";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { codeOf, TEMPORARY, unlessMissing } from "./files.js";

export interface FileChange {
  /** Writes the new content. Without it, the file is deleted. */
  readonly fill?: (file: FileHandle) => Promise<void>;
  /** Asked under the lock, with the content that the file has then. */
  readonly onlyIf?: (stored: Buffer | undefined) => boolean;
}

/** An owner holds the lock for a few synchronous calls, and loses only time if it is taken for dead. */
const ABANDONED_MILLISECONDS = 500;
/** Release 0.2.0 locks with a plain file of the same name, and must not be interrupted. */
const ABANDONED_FILE_MILLISECONDS = 10_000;

/** What moving onto a lock that is held gives. Windows refuses any folder that exists. */
const isHeld = (code: unknown): boolean =>
  code === "ENOTEMPTY" || code === "EEXIST" || code === "ENOTDIR" || (code === "EPERM" && process.platform === "win32");

const removeTree = (path: string): Promise<void> => rm(path, { recursive: true, force: true });

function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    // It has another owner already, or is gone.
  }
}

function readNow(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch (error) {
    if (codeOf(error) === "ENOENT") return undefined;
    throw error;
  }
}

async function breakIfAbandoned(lock: string): Promise<void> {
  try {
    const held = await stat(lock);
    // Either way, since the clock may have been set back.
    const isOlder = (time: number, limit: number): boolean => Math.abs(Date.now() - time) > limit;
    if (held.isFile() && isOlder(held.mtimeMs, ABANDONED_FILE_MILLISECONDS)) await unlink(lock);
    else if (held.isDirectory() && isOlder(held.ctimeMs, ABANDONED_MILLISECONDS)) {
      for (const owner of await readdir(lock)) await removeTree(join(lock, owner));
      removeIfEmpty(lock);
    }
  } catch (error) {
    // The lock changed hands meanwhile.
    if (!(isHeld(codeOf(error)) || ["ENOENT", "EISDIR", "EPERM"].includes(codeOf(error)))) throw error;
  }
}

function take(lock: string, candidate: string): boolean {
  try {
    renameSync(candidate, lock);
    return true;
  } catch (error) {
    if (isHeld(codeOf(error))) return false;
    throw error;
  }
}

/** It rejects with ENOENT if the lock was lost, or if Rails removed a folder that was still empty. */
async function attempt(path: string, { fill, onlyIf }: FileChange): Promise<boolean> {
  const name = randomUUID();
  const [candidate, lock] = [name, "lock"].map((suffix) => join(dirname(path), TEMPORARY + suffix));
  try {
    if (fill) {
      await mkdir(candidate, { recursive: true });
      const file = await open(join(candidate, name), "wx");
      await fill(file).finally(() => file.close());
    } else {
      mkdirSync(candidate);
      mkdirSync(join(candidate, name));
    }
    while (!take(lock, candidate)) {
      await breakIfAbandoned(lock);
      await setTimeout(1 + Math.random() * 4);
    }
  } catch (error) {
    await removeTree(candidate);
    throw error;
  }
  const item = join(lock, name);
  try {
    if (onlyIf && !onlyIf(readNow(path))) return false;
    if (fill) renameSync(item, path);
    else if (existsSync(path)) renameSync(path, join(item, "deleted"));
    else return false;
    return true;
  } finally {
    // In two steps, which costs far less than removing a tree.
    const file = fill ? item : join(item, "deleted");
    if (existsSync(file)) rmSync(file, { recursive: true, force: true });
    if (!fill) removeIfEmpty(item);
    removeIfEmpty(lock);
  }
}

const ATTEMPTS = 10;

/** Replaces or deletes a whole file, so that no reader sees part of it, and tells whether it did. */
export async function changeFile(path: string, change: FileChange): Promise<boolean> {
  // There is nothing to lock, and perhaps no folder to do it in.
  if (!change.fill && !(await unlessMissing(stat(path)))) return false;
  for (let left = ATTEMPTS; left > 1; left--) {
    const changed = await unlessMissing(attempt(path, change));
    if (changed !== undefined) return changed;
  }
  return attempt(path, change);
}

/** Sets or deletes a file that still holds `expected`. Undefined stands for no file in both. */
export async function swapFile(
  path: string,
  expected: Uint8Array | undefined,
  bytes: Uint8Array | undefined,
): Promise<boolean> {
  if (!expected && !bytes) return !(await unlessMissing(stat(path)));
  return changeFile(path, { fill: bytes && ((file) => file.writeFile(bytes)), onlyIf: holds(expected) });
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
  return changeFile(path, { fill, onlyIf: holds(expected) });
}

function holds(expected: Uint8Array | undefined): FileChange["onlyIf"] {
  return (stored) => (stored && expected ? stored.equals(expected) : stored === expected);
}
