import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { copyMadeOnce } from "./made-once.js";

const hosts = fileURLToPath(new URL("hosts", import.meta.url));

function generate(folder: string, schema: string): void {
  const file = join(folder, "schema.prisma");
  mkdirSync(folder);
  writeFileSync(file, schema);
  // Generating a client needs no schema engine; naming any file as one keeps Prisma from downloading it.
  const env = { ...process.env, CHECKPOINT_DISABLE: "1", PRISMA_SCHEMA_ENGINE_BINARY: process.execPath };
  execFileSync(join(hosts, "node_modules/.bin/prisma"), ["generate", "--no-hints", "--schema", file], {
    cwd: hosts,
    env,
    stdio: "pipe",
  });
}

/** Writes a client for the tests' schema into `prisma/` in a folder. */
export function generatePrismaClient(folder: string, provider = "postgresql") {
  const read = (path: string) => readFileSync(join(hosts, path), "utf8");
  const schema = read("schema.prisma").replace("postgresql", provider);
  const { version } = JSON.parse(read("node_modules/prisma/package.json"));
  copyMadeOnce(`${version}\n${schema}`, folder, (draft) => generate(draft, schema));
}
