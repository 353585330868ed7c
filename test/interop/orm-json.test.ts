import { join } from "node:path";
import { chain, evolving, Json, JsonSafe, PackError, RichJson, VersionMismatchError } from "packrail";
import { drizzleColumn } from "packrail/adapters";
import { SerializedColumn } from "packrail/rails";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { z } from "zod";
import { expectSame } from "../support/assertions.js";
import { projectRoot, scratchFolder } from "../support/folders.js";
import { openDatabase } from "./databases.js";
import { pg } from "./hosts/clients.js";
import { drizzleOrders } from "./hosts/drizzle.js";
import { prismaOrders, sequelizeOrders, typeormOrders } from "./hosts/json-orms.js";
import { generatePrismaClient } from "./prisma.js";
import { closing, startMysql, startPostgres } from "./servers.js";

const [postgres, mysql] = await Promise.all([startPostgres(), startMysql()]);
afterAll(() => Promise.all([postgres.stop(), mysql.stop()]));

const prismaClients = {};
for (const [dialect, provider] of Object.entries({ postgres: "postgresql", mysql: "mysql", sqlite: "sqlite" })) {
  const folder = join(projectRoot, "test/interop/hosts/generated/json", dialect);
  generatePrismaClient(folder, provider);
  prismaClients[dialect] = await import(join(folder, "prisma/client.ts"));
}

const sqlTypeOf = (dialect) => (dialect === "postgres" ? "jsonb" : "json");
const withDrizzle = (version, driver?) => (dialect, place, coder) =>
  drizzleOrders(version, driver ?? dialect, place, drizzleColumn(coder, sqlTypeOf(dialect), "json"));
const orms = {
  Drizzle: withDrizzle(0.45),
  "Drizzle 1.0": withDrizzle(1),
  TypeORM: typeormOrders,
  Sequelize: sequelizeOrders,
  Prisma: (dialect, place, coder) => prismaOrders(dialect, place, coder, prismaClients[dialect]),
};
const hosts: [string, string, any][] = [
  ...["postgres", "mysql", "sqlite"].flatMap((dialect) =>
    Object.entries(orms).map(([name, open]): any => [name, dialect, open]),
  ),
  ["Drizzle with postgres.js", "postgres", withDrizzle(0.45, "postgres.js")],
  ["Drizzle 1.0 with postgres.js", "postgres", withDrizzle(1, "postgres.js")],
];

/** A table whose rows, numbered from 0, already hold these JSON texts. */
async function tableWith(dialect: string, texts: (string | null)[], sqlType = sqlTypeOf(dialect)) {
  const { run, place } = openDatabase({ postgres, mysql }[dialect]?.url ?? join(scratchFolder(), "orders.sqlite3"));
  await run("DROP TABLE IF EXISTS orders");
  await run(`CREATE TABLE orders (id integer PRIMARY KEY, parent_id integer, details ${sqlType})`);
  for (const [id, text] of texts.entries()) await run("INSERT INTO orders VALUES (?, ?, ?)", [id, id, text]);
  const select = async (expression: string, id: number) =>
    (await run(`SELECT ${expression} AS found FROM orders WHERE id = ${id}`))[0].found;
  const member = (name: string, id: number) => select(`details->>'${dialect === "postgres" ? "" : "$."}${name}'`, id);
  return { place, run, select, member };
}

async function expectHolds(orders, id: number, value: unknown) {
  expectSame([await orders.find(id), await orders.findNested(id)], [value, value]);
}

const plain = [
  { theme: "dark", list: [1, -2.5, null, true], text: 'é 世 😀 "\\', deep: { "": {} }, $type: "x" },
  { small: 5e-324, large: 1e21, largest: Number.MAX_VALUE, safe: Number.MAX_SAFE_INTEGER },
  [],
  ["a", [1]],
  "dark",
  "",
  12,
  0,
  1.5,
  true,
  false,
];
const stringsOfJson = ["12", "null", '"quoted"', '{"a":1}'];
const rich = [
  { placedAt: new Date(5), id: 2n ** 64n, tags: new Set(["a"]), byId: new Map([[7, [new Date(6)]]]) },
  { wide: 2 ** 60, wider: 1e21, zero: -0, none: Number.NaN, bytes: Uint8Array.of(0xff, 0), text: "\0 \ud83d $1" },
  { $packrail: { at: "Date" }, at: "not a date" },
  new Date(5),
  12n,
  [new Set([1])],
  "dark",
];
const Details = evolving(z.object({ tag: z.string() })).to(z.object({ tags: z.set(z.string()) }), {
  up: ({ tag }) => ({ tags: new Set([tag]) }),
  down: ({ tags }) => ({ tag: [...tags][0] }),
});

describe.each(hosts)("%s on %s", (name, dialect, openOrders) => {
  const open = async (place, coder) => closing(await openOrders(dialect, place, coder), (orders) => orders.close());

  test("reads the rows that exist, and saving them unchanged sends no UPDATE", async () => {
    // TypeORM parses a string a second time on MySQL, with or without a transformer.
    const values = [...plain, ...(name === "TypeORM" && dialect === "mysql" ? [] : stringsOfJson), null];
    const table = await tableWith(dialect, [...values.map((value) => JSON.stringify(value)), null]);
    const orders = await open(table.place, Json);
    for (const [id, value] of [...values, null].entries()) {
      await expectHolds(orders, id, value);
      await orders.resave?.(id);
    }
    expect(orders.updates?.() ?? 0).toBe(0);
  });

  test("writes JSON that SQL can query, and null as NULL", async () => {
    const table = await tableWith(dialect, []);
    const orders = await open(table.place, Json);
    const values = [null, ...plain, ...(name === "TypeORM" ? [] : stringsOfJson)];
    for (const [id, value] of values.entries()) {
      await orders.insert(id, value);
      await expectHolds(orders, id, value);
    }
    expect([Number(await table.select("details IS NULL", 0)), await table.member("theme", 1)]).toEqual([1, "dark"]);
    for (const [id, value] of values.toReversed().entries()) {
      await orders.update(id, value);
      await expectHolds(orders, id, value);
    }
    expect(orders.updates?.() ?? 1).toBeGreaterThan(0);
  });

  test.each(Object.entries({ RichJson, JsonSafe }))("%s keeps types, beside rows of plain JSON", async (_, coder) => {
    const table = await tableWith(
      dialect,
      plain.map((value) => JSON.stringify(value)),
    );
    const orders = await open(table.place, coder);
    for (const [i, value] of rich.entries()) await orders.insert(plain.length + i, value);
    // To TypeORM, NaN differs from itself. Sequelize is assigned a wide number, which gets the note that it lacked.
    const seemsChanged = { TypeORM: rich[1], Sequelize: plain[1] }[name];
    for (const [id, value] of [...plain, ...rich].entries()) {
      await expectHolds(orders, id, value);
      if (value !== seemsChanged) await orders.resave?.(id);
    }
    expect(orders.updates?.() ?? 0).toBe(0);
    expect(await table.member("placedAt", plain.length)).toBe("1970-01-01T00:00:00.005Z");
    for (const id of [0, 1, 2, 3]) {
      await orders.update(id, rich[0]);
      await expectHolds(orders, id, rich[0]);
    }
  });

  test("two deploys share rows that have versions", async () => {
    const table = await tableWith(dialect, ['{"tag":"old"}', '{"_v":3}', "null"]);
    const early = await open(table.place, chain(Details.writing(1), JsonSafe));
    const late = await open(table.place, chain(Details, RichJson));
    await early.insert(3, { tags: new Set(["early"]) });
    await late.insert(4, { tags: new Set(["late"]) });
    for (const orders of [early, late]) {
      for (const [id, tag] of [
        [0, "old"],
        [3, "early"],
        [4, "late"],
      ] as const)
        await expectHolds(orders, id, { tags: new Set([tag]) });
      await expectHolds(orders, 2, null);
      await expect(orders.find(1)).rejects.toThrow(VersionMismatchError);
    }
    expect([await table.member("tag", 3), String(await table.member("_v", 4))]).toEqual(["early", "2"]);
  });

  test("a number that the driver would change is never written", async () => {
    const table = await tableWith(dialect, ['{"id":12345678901234567891}']);
    const orders = await open(table.place, Json);
    const before = await table.member("id", 0);
    const loaded = await orders.find(0);
    if (name.startsWith("Drizzle") && dialect === "sqlite") {
      // Here the coder itself parses the text.
      await orders.update(0, { ...loaded, zero: -0 });
      return expectHolds(orders, 0, { id: 12345678901234567891n, zero: -0 });
    }
    // mysql2 gives the digits as a string where TypeORM or Sequelize asks it to and Node can.
    const rounded = typeof loaded.id === "string" ? [] : [loaded.id];
    for (const id of [...rounded, 2n ** 64n, 10n ** 30n, 2 ** 60, -0]) {
      const failure = await (async () => orders.update(0, { list: [id] }))().catch((error) => error);
      expect(failure).toBeInstanceOf(PackError);
      expect(failure.path).toBe("list[0]");
    }
    expect(await table.member("id", 0)).toBe(before);
  });

  test("a SerializedColumn has its default for both kinds of null", async () => {
    const table = await tableWith(dialect, ["null", null]);
    const orders = await open(table.place, new SerializedColumn(Json, Array));
    await orders.insert(2, []);
    expect(Number(await table.select("details IS NULL", 2))).toBe(1);
    // Drizzle calls no hook for what its driver gives as null.
    const expected = name.startsWith("Drizzle") ? [dialect === "sqlite" ? [] : null, null] : [[], []];
    expect([await orders.find(0), await orders.find(1)]).toEqual(expected);
  });
});

test("TypeORM refuses a string that it would parse again on MySQL", async () => {
  const table = await tableWith("mysql", ['"12"']);
  const orders = closing(await typeormOrders("mysql", table.place, Json), (open) => open.close());
  expect(await orders.find(0)).toBe(12);
  for (const value of stringsOfJson) await expect(orders.insert(1, value)).rejects.toThrow(PackError);
});

test.each([0.45, 1])("Drizzle %s reads a json column that the driver gives as text", async (version) => {
  for (const [dialect, query, column] of [
    ["mysql", "?jsonStrings=true", drizzleColumn(Json, "json")],
    ["sqlite", "", drizzleColumn(Json, "json")],
    ["sqlite", "", drizzleColumn(Json, "text", "json")],
  ] as const) {
    const { place } = await tableWith(dialect, [], column.dataType());
    const orders = closing(drizzleOrders(version, dialect, place + query, column), (open) => open.close());
    for (const [id, value] of plain.entries()) {
      await orders.insert(id, value);
      expectSame(await orders.find(id), value);
    }
    if (dialect === "mysql") await expect(async () => orders.insert(99, "12")).rejects.toThrow(PackError);
  }
});

test("Drizzle on PostgreSQL reads JSON that is wrapped in a string, or that pg gives as text", async () => {
  const text = '{"id": 12345678901234567891}';
  const { place } = await tableWith("postgres", [JSON.stringify(text), text]);
  const open = (version, driver, connection) =>
    closing(drizzleOrders(version, driver, connection, drizzleColumn(Json, "jsonb")), (orders) => orders.close());
  const wrapped = open(1, "postgres.js", place);
  expect(await wrapped.find(0)).toEqual({ id: 12345678901234567891n });
  await expect(async () => wrapped.insert(2, "12")).rejects.toThrow(PackError);

  const { JSONB } = pg.types.builtins;
  const parser = pg.types.getTypeParser(JSONB);
  pg.types.setTypeParser(JSONB, (given) => given);
  onTestFinished(() => pg.types.setTypeParser(JSONB, parser));
  expect(await open(0.45, "postgres", place).find(1)).toEqual({ id: 12345678901234567891n });
});

test.each([
  ["postgres", "UPDATE orders SET details = (details #>> '{}')::jsonb WHERE jsonb_typeof(details) = 'string'"],
  ["mysql", "UPDATE orders SET details = CAST(JSON_UNQUOTE(details) AS JSON) WHERE JSON_TYPE(details) = 'STRING'"],
])('on %s, one statement takes rows from the storage "text" to "json"', async (dialect, unwrap) => {
  for (const openOrders of [typeormOrders, sequelizeOrders]) {
    const table = await tableWith(dialect, []);
    const open = async (storage) =>
      closing(await openOrders(dialect, table.place, Json, { storage }), (orders) => orders.close());
    const [before, after] = [await open("text"), await open("json")];
    const values = [...plain, null];
    for (const [id, value] of values.entries()) await before.insert(id, value);
    expect(await table.member("theme", 0)).toBeNull();
    await table.run(unwrap);
    for (const [id, value] of values.entries()) await expectHolds(after, id, value);
    expect(await table.member("theme", 0)).toBe("dark");
  }
});

test("TypeORM's save misses a change that it cannot see in a json column, and update does not", async () => {
  const { place } = await tableWith("postgres", []);
  const table = closing(await typeormOrders("postgres", place, RichJson), (open) => open.close());
  const unseen = [
    (n) => new Date(n),
    (n) => new Error(`${n}`),
    (n) => Uint8Array.of(n).buffer,
    (n) => new DataView(Uint8Array.of(n).buffer),
    (n) => new URLSearchParams({ n }),
    (n) => new Map([[{ n }, 1]]),
    (n) => new Map([n, 3 - n].map((key) => [key, 1])),
  ];
  for (const [id, make] of unseen.entries()) {
    const first = { part: make(1) };
    await table.insert(id, first);
    await table.update(id, { part: make(2) });
    expectSame(await table.find(id), first);
    await table.orders.update(id, { details: { part: make(2) } });
    expectSame(await table.find(id), { part: make(2) });
  }
});

test("Sequelize's bulkCreate and upsert keep types, and Prisma stores a null as JSON's", async () => {
  const { place, select } = await tableWith("postgres", []);
  const { Order, find } = closing(sequelizeOrders("postgres", place, RichJson), (open) => open.close());
  await Order.bulkCreate([{ id: 0, details: rich[0] }]);
  await Order.upsert({ id: 1, details: rich[1] });
  expectSame([await find(0), await find(1)], rich.slice(0, 2));
  const { prisma } = closing(orms.Prisma("postgres", place, RichJson), (open) => open.close());
  expect((await prisma.order.create({ data: { id: 2, details: null } })).details).toBeNull();
  expect(await select("details::text", 2)).toBe("null");
});
