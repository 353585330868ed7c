import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const hosts = fileURLToPath(new URL("hosts", import.meta.url));

/** Writes a client for the tests' schema into `prisma/` in a folder. */
export function generatePrismaClient(folder: string, provider = "postgresql") {
  const schema = join(folder, "schema.prisma");
  mkdirSync(folder, { recursive: true });
  writeFileSync(schema, readFileSync(join(hosts, "schema.prisma"), "utf8").replace("postgresql", provider));
  // Generating a client needs no schema engine; naming any file as one keeps Prisma from downloading it.
  const env = { ...process.env, CHECKPOINT_DISABLE: "1", PRISMA_SCHEMA_ENGINE_BINARY: process.execPath };
  execFileSync(join(hosts, "node_modules/.bin/prisma"), ["generate", "--no-hints", "--schema", schema], {
    cwd: hosts,
    env,
    stdio: "pipe",
  });
}
