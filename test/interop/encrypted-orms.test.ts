import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { projectRoot } from "../support/folders.js";
import { expectCompiles } from "../support/tools.js";
import { pg } from "./hosts/clients.js";
import { generatePrismaClient } from "./prisma.js";
import { startPostgres } from "./servers.js";

// A folder of its own, since other tests generate Prisma's client at the same time.
const folder = join(projectRoot, "test/interop/hosts/generated/encrypted");
mkdirSync(folder, { recursive: true });
copyFileSync(join(projectRoot, "test/interop/hosts/encrypted-orms.ts"), join(folder, "orms.ts"));
writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ extends: "../../tsconfig.json", files: ["orms.ts"] }));
generatePrismaClient(join(folder, "generated"));
const { coders, roundTrips } = await import(join(folder, "orms.ts"));

const postgres = await startPostgres();
const database = new pg.Client(postgres.url);
await database.connect();
afterAll(() => database.end().then(postgres.stop));

test("an encrypted column fits the hosts' types", () => expectCompiles(folder));

test.each(Object.keys(roundTrips))("%s stores encrypted columns, and finds a row by one", async (name) => {
  await database.query(
    "DROP TABLE IF EXISTS shops; CREATE TABLE shops (id integer PRIMARY KEY, data bytea, settings text)",
  );
  await database.query("INSERT INTO shops VALUES (0, $1)", [Buffer.from(coders.data.dump("other@example.com"))]);
  const shop = { id: 1, data: "zoë@example.com", settings: { theme: "dark" } };
  expect(await roundTrips[name](postgres.url, shop)).toMatchObject(shop);

  const [stored] = (await database.query("SELECT * FROM shops WHERE id = 1")).rows;
  expect(`${stored.data} ${stored.settings}`).toMatch(/^(\{"p":"[\w+/=]+","h":\{[^}]+\}\} ?){2}$/);
  expect(coders.settings.load(stored.settings)).toEqual(shop.settings);
});
