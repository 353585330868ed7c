import { join } from "node:path";
import { SymbolHash } from "packrail";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { expectSame } from "../support/assertions.js";
import { projectRoot } from "../support/folders.js";
import { expectCompiles } from "../support/tools.js";
import { pg } from "./hosts/clients.js";
import { generatePrismaClient } from "./prisma.js";
import { startPostgres } from "./servers.js";

const hosts = join(projectRoot, "test/interop/hosts");
generatePrismaClient(join(hosts, "generated"));
const { orms } = await import("./hosts/orms.js");

const postgres = await startPostgres();
const database = new pg.Client(postgres.url);
await database.connect();
afterAll(() => database.end().then(postgres.stop));

test("the adapters fit their hosts' types", () => expectCompiles(hosts));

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
