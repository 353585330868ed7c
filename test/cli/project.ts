import { spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { projectRoot, scratchFolder } from "../support/folders.js";

/** A user's project with these files, and a way to run the built command in it. */
export function project(files: Record<string, string | Uint8Array>, packages = ["tsx"]) {
  const root = scratchFolder();
  for (const [name, content] of Object.entries({ ...files, "node_modules/.keep": "" })) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
  symlinkSync(projectRoot, join(root, "node_modules/packrail"));
  for (const name of packages) symlinkSync(join(projectRoot, "node_modules", name), join(root, "node_modules", name));
  function packrail(line: string | string[], input = "") {
    const args = [join(projectRoot, "dist/cli/bin.js"), ...(Array.isArray(line) ? line : line.split(" "))];
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: root, input, encoding: "utf8" });
    return { status, out: stdout, error: stderr };
  }
  return { root, packrail };
}
