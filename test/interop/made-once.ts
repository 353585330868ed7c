import { createHash } from "node:crypto";
import { cpSync, existsSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";

/** For a folder that takes seconds to make. It is made once for each `recipe`, and copied from then on. */
export function copyMadeOnce(recipe: string, destination: string, make: (folder: string) => unknown): void {
  const digest = createHash("sha256").update(recipe).digest("hex").slice(0, 12);
  const template = join(tmpdir(), `packrail-data-${userInfo().username}-${digest}`);
  if (!existsSync(template)) {
    const draft = mkdtempSync(`${template}-`);
    try {
      make(join(draft, "data"));
      renameSync(join(draft, "data"), template);
    } catch (error) {
      // Another test file may have finished first.
      if (!existsSync(template)) throw error;
    } finally {
      rmSync(draft, { recursive: true, force: true });
    }
  }
  cpSync(template, destination, { recursive: true });
}
