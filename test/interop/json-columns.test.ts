import { chain, evolving, Json, JsonSafe, migrate, RichJson, SingleBytePrefixVersion } from "packrail";
import { tableSource } from "packrail/stores";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { startDatabases } from "./databases.js";

const databases = Object.fromEntries(await startDatabases());
const users = { table: "users", key: "id", column: "data", storage: "json" } as const;

const User = evolving(z.object({ name: z.string(), more: z.any() })).to(
  z.object({ names: z.array(z.string()), more: z.any() }),
  {
    up: ({ name, more }) => ({ names: name.split(" "), more }),
    down: ({ names, more }) => ({ name: names.join(" "), more }),
  },
);
/** Version 2 holds what `up` gives. */
const becoming = (up: (old: any) => unknown) =>
  evolving(z.any()).to(z.object({ more: z.any() }), { up: (old) => ({ more: up(old) }) });

describe.each([
  ["PostgreSQL", "jsonb"],
  ["PostgreSQL", "json"],
  ["MySQL", "json"],
  ["MariaDB", "json"],
  ["SQLite", "text"],
  ["SQLite", "json"],
])("%s, %s", (name, type) => {
  async function create(...texts: (string | null)[]) {
    const { client, run } = databases[name]();
    await run("DROP TABLE IF EXISTS users");
    await run(`CREATE TABLE users (id integer PRIMARY KEY, data ${type})`);
    for (const [id, text] of texts.entries()) await run("INSERT INTO users VALUES (?, ?)", [id, text]);
    const text = name === "MySQL" || name === "MariaDB" ? "CAST(data AS CHAR)" : "CAST(data AS text)";
    const stored = async () =>
      (await run(`SELECT CONCAT(${text}) AS text FROM users WHERE data IS NOT NULL ORDER BY id`)).map(
        (row) => row.text,
      );
    return { client, run, stored, source: tableSource(client, users) };
  }

  test.each<any>([
    ["Json", Json],
    ["RichJson", RichJson],
    ["JsonSafe", JsonSafe],
  ])("rows that exist already go there and back through %s", async (_, format) => {
    const more = { text: '世😀 "1.0e5" \\', numbers: [1.5, 100, 0.001], nothing: null };
    const respelt = `{ "more": {"text": ${JSON.stringify(more.text)}, "numbers": [1.50, 1e2, 1E-3], "nothing": null}, "name": "Ann Lee" }`;
    const { source, stored } = await create(respelt, null, '{"name":"Bo","more":"[1]"}');
    for (const rewritten of [2, 0])
      expect(await migrate(source, chain(User, format))).toMatchObject({
        scanned: 3,
        rewritten,
        conflicts: 0,
        unreadable: 0,
      });
    expect((await stored()).map((text) => JSON.parse(text))).toEqual([
      { _v: 2, names: ["Ann", "Lee"], more },
      { _v: 2, names: ["Bo"], more: "[1]" },
    ]);
    expect(await migrate(source, chain(User.writing(1), format))).toMatchObject({ rewritten: 2 });
    expect((await stored()).map((text) => JSON.parse(text))).toEqual([
      { name: "Ann Lee", more },
      { name: "Bo", more: "[1]" },
    ]);
  });

  test.each<any>([
    ["RichJson", RichJson],
    ["JsonSafe", JsonSafe],
  ])("%s keeps types, from a row of any JSON", async (_, format) => {
    const olds = ["text", 0.1 + 0.2, true, [1], {}];
    const rich = (old) => ({ old, at: new Date(5), id: 2n ** 70n, tags: new Set(["a"]), large: 1e21 });
    const { source, stored } = await create(...olds.map((old) => JSON.stringify(old)));
    expect(await migrate(source, chain(becoming(rich), format))).toMatchObject({ rewritten: olds.length });
    expect((await stored()).map(chain(becoming(rich), RichJson).load)).toEqual(
      olds.map((old) => ({ more: rich(old) })),
    );
  });

  test.each<any>([
    ["Json", Json],
    ["RichJson", RichJson],
    ["JsonSafe", JsonSafe],
  ])("no digit is lost through %s", async (_, format) => {
    const numbers = ["9007199254740993", "12345678901234567.89", "0.12345678901234567890123"];
    const { source, stored } = await create(...numbers.map((number) => `{"name":"Ann","more":${number}}`));
    // Only the significant digits, since a server may write the same number with an exponent or without.
    const digits = async () =>
      (await stored()).map((text) => /"more": ?"?([\d.]+)/.exec(text)?.[1].replace(".", "").replace(/0+$/, ""));
    const before = await digits();
    await migrate(source, chain(User, format));
    expect(await digits()).toEqual(before);
    expect(before[0]).toBe(numbers[0]);
  });

  test("a row that changes under the sweep is read again", async () => {
    const { source, run, stored } = await create('{"name":"Ann","more":9007199254740992}');
    let writes = 0;
    async function write(row, payload) {
      // A double cannot tell the two apart.
      if (writes++ === 0) await run("UPDATE users SET data = ?", ['{"name":"Ann","more":9007199254740993}']);
      return source.write(row, payload);
    }
    expect(await migrate({ ...source, write }, chain(User, Json))).toMatchObject({ rewritten: 1 });
    expect([writes, (await stored()).map(Json.load)]).toEqual([
      2,
      [{ _v: 2, names: ["Ann"], more: 9007199254740993n }],
    ]);
  });

  test("a row that the server would change or refuse is left alone", async () => {
    const values = [2n ** 70n + 1n, "a\0b", "kept"];
    const { source, stored } = await create("[0]", "[1]", "[2]");
    const coder = chain(
      becoming(([i]) => values[i]),
      Json,
    );
    const left = { "MySQL json": 0, "PostgreSQL jsonb": 1 }[`${name} ${type}`];
    expect(await migrate(source, coder)).toMatchObject({ unwritable: left === undefined ? 0 : 1, complete: true });
    expect((await stored()).map(Json.load)).toEqual(values.map((more, i) => (i === left ? [i] : { _v: 2, more })));
  });

  test("doubles keep their last digit, which MySQL's parser gets wrong", async () => {
    const doubles = Array.from({ length: 100 }, (_, i) => Math.sin(i + 1) * 10 ** (i % 9));
    const values = [doubles, { '世"\\.*[0]': { "": 14.112000805986721 } }, [1.2345678901234568e-300, 1.5]];
    const { source, stored } = await create(...values.map((_, i) => `[${i}]`));
    const coder = chain(
      becoming(([i]) => values[i]),
      Json,
    );
    expect(await migrate(source, coder)).toMatchObject({ rewritten: 3 });
    expect((await stored()).map(coder.load)).toEqual(values.map((more) => ({ more })));
  });

  test.runIf(name !== "SQLite")("any other storage is refused", async () => {
    const { client, stored } = await create("[1]");
    const coder = new SingleBytePrefixVersion(1, { 0: Json, 1: Json }, { unprefixed: 0 });
    await expect(
      migrate(tableSource(client, { ...users, storage: "base64" }), coder, { dryRun: true }),
    ).rejects.toThrow('storage: "json"');
    await expect(migrate(tableSource(client, { ...users, storage: undefined }), coder)).rejects.toThrow(
      'storage: "json"',
    );
    expect(await stored()).toEqual(["[1]"]);
  });
});
