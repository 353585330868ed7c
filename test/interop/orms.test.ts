import { execFileSync, spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { SymbolHash } from "packrail";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { expectSame } from "../support/assertions.js";
import { projectRoot } from "../support/folders.js";
import { pg } from "./hosts/clients.js";
import { startPostgres } from "./servers.js";

const hosts = fileURLToPath(new URL("hosts", import.meta.url));
// Generating a client needs no schema engine; naming any file as one keeps Prisma from downloading it.
const env = { ...process.env, CHECKPOINT_DISABLE: "1", PRISMA_SCHEMA_ENGINE_BINARY: process.execPath };
execFileSync("npx", ["prisma", "generate", "--no-hints"], { cwd: hosts, env });
const { orms } = await import("./hosts/orms.js");

const postgres = await startPostgres();
const database = new pg.Client(postgres.url);
await database.connect();
afterAll(() => database.end().then(postgres.stop));

test("the adapters fit their hosts' types", () => {
  expect(spawnSync("npx", ["tsc", "-p", hosts], { cwd: projectRoot, encoding: "utf8" })).toMatchObject({
    stdout: "",
    status: 0,
  });
});

test.each(Object.entries(orms))("%s", async (_, open) => {
  await database.query(
    "DROP TABLE IF EXISTS shops; CREATE TABLE shops (id integer PRIMARY KEY, data bytea, settings text)",
  );
  const orm = await open(postgres.url);
  onTestFinished(async () => void (await orm.close()));
  const full = {
    id: 1,
    data: { bytes: Uint8Array.of(0xff, 0, 0x80), at: new Date(5), tags: new Set([12n]) },
    settings: SymbolHash.from({ path: "a\\b é" }),
  };
  const shops = [full, { id: 2, data: null, settings: {} }];
  for (const shop of shops) {
    await orm.insert(shop);
    const { id, data, settings }: any = await orm.find(shop.id);
    expectSame({ id, data, settings }, shop);
  }
  // `xmin` changes with every UPDATE.
  const stored = async () =>
    (await database.query("SELECT encode(data, 'hex') AS data, settings, xmin FROM shops ORDER BY id")).rows;
  const before = await stored();
  expect(before).toMatchObject([
    { data: expect.stringContaining("c403ff0080"), settings: "---\n:path: a\\b é\n" },
    { data: null, settings: null },
  ]);
  for (const { id } of shops) await orm.resave?.(id);
  expect(await stored()).toEqual(before);
});
