import { spawn } from "node:child_process";
import { once } from "node:events";
import { FileStore } from "packrail/stores";
import { expect, test } from "vitest";
import { projectRoot, scratchFolder } from "../support/folders.js";
import { releasedPackage } from "../support/released-package.js";

test("processes of 0.2.0 and of today respect each other's lock on a FileStore", async () => {
  const folder = scratchFolder();
  const script = `import { FileStore } from "packrail/stores";
    const store = new FileStore(process.argv[1]);
    for (let i = 0; i < 300; i++) await store.updateAtomically("n", (stored = Buffer.of()) => Buffer.alloc(stored.length + 1));`;
  const released = releasedPackage("0.2.0");
  const children = [projectRoot, released, projectRoot, released].map((cwd) =>
    spawn(process.execPath, ["--input-type=module", "-e", script, folder], { cwd, stdio: "inherit" }),
  );
  const codes = await Promise.all(children.map(async (child) => (await once(child, "exit"))[0]));
  expect([codes, (await new FileStore(folder).get("n"))?.length]).toEqual([[0, 0, 0, 0], 1200]);
}, 180_000);
