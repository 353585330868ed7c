import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { basename, dirname } from "node:path";
import { UsageError } from "../command.js";

/** The bytes that a file had at a commit of the repository that it is in. */
export function fileAt(ref: string, file: string): Uint8Array {
  // An unset variable in a CI script gives an empty name, which to git means the index.
  if (ref === "" || ref.startsWith("-")) throw new UsageError("--base must name a commit, a branch or a tag");
  if (!existsSync(dirname(file))) throw new Error(`Cannot read ${file}: no such folder`);
  function git(...args: string[]): Buffer | undefined {
    const { status, stdout, error } = spawnSync("git", args, { cwd: dirname(file), maxBuffer: Infinity });
    if (error) throw new Error(`--base needs git, which did not start: ${error.message}`);
    return status === 0 ? stdout : undefined;
  }

  const isShallow = git("rev-parse", "--is-shallow-repository")?.toString().trim();
  if (!isShallow) throw new Error(`--base needs ${file} to be in a repository that git can open`);
  const commit = git("rev-parse", "--verify", "--quiet", `${ref}^{commit}`)?.toString().trim();
  if (!commit && isShallow === "true")
    throw new Error(`This clone is shallow, and lacks the base ${ref}. Fetch that commit, or clone the whole history`);
  if (!commit) throw new Error(`The repository has no commit ${ref}. Check the name, or fetch it`);
  const bytes = git("cat-file", "blob", `${commit}:./${basename(file)}`);
  if (bytes) return bytes;
  throw new Error(`The base ${ref} has no ${file}. For the change that adds the lock, run without --base`);
}
