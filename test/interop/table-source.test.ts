import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { Base64, CodecFactory, CommentPrefixVersion, chain, Json, migrate, SingleBytePrefixVersion } from "packrail";
import { tableSource } from "packrail/stores";
import { describe, expect, onTestFinished, test } from "vitest";
import { projectRoot } from "../support/folders.js";
import { startDatabases } from "./databases.js";

const databases = await startDatabases();
const codec = CodecFactory.build([]);
const bare = { unprefixed: 0 } as const;
const binary = (current) => new SingleBytePrefixVersion(current, { 0: Json, 1: codec }, bare);
const textual = (current) => new CommentPrefixVersion(current, { 0: Json, 1: chain(codec, Base64) }, bare);
const carts = { table: "carts", key: "id", column: "data" };
const texts = ['{"a":"é😀\\\\x00\\"\'"}', "null", "1234", "true", "[]"];

function startSweeper(place: string) {
  const child = spawn(process.execPath, ["--expose-gc", "test/interop/table-sweeper.js", place], {
    cwd: projectRoot,
    stdio: ["ignore", "pipe", "inherit"],
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const sweeper = { child, last: { rewritten: 0 } as any, ended: once(child, "close") };
  createInterface(child.stdout).on("line", (line) => Object.assign(sweeper.last, JSON.parse(line)));
  return sweeper;
}

describe.each(databases.slice(0, 4))("%s", (name, open) => {
  const blob = name === "PostgreSQL" ? "bytea" : "blob";
  const isMysql = name === "MySQL" || name === "MariaDB";

  async function create(type: string, keyType = "bigint") {
    const database = open();
    await database.run("DROP TABLE IF EXISTS carts");
    await database.run(`CREATE TABLE carts (id ${keyType} PRIMARY KEY, data ${type})`);
    return database;
  }
  const stored = async ({ run }) => (await run("SELECT data FROM carts ORDER BY id")).map(({ data }) => data);

  async function fill({ run }, from: number, to: number, dump: (id: number) => Uint8Array) {
    for (let start = from; start < to; start += 2000) {
      const ids = Array.from({ length: Math.min(2000, to - start) }, (_, i) => start + i);
      await run(
        `INSERT INTO carts VALUES ${ids.map(() => "(?, ?)")}`,
        ids.flatMap((id) => [id, dump(id)]),
      );
    }
  }

  test.each<any>([
    ["binary", blob, binary, {}],
    ["text", "text", textual, {}],
    ["Base64", "text", binary, { storage: "base64" }],
  ])("a %s column goes there and back", async (_, type, coderAt, options) => {
    const database = await create(type);
    // Keys that a number cannot tell apart.
    for (const [i, text] of [...texts, null].entries())
      await database.run(`INSERT INTO carts VALUES (${2n ** 60n + BigInt(i)}, ?)`, [
        text && type === blob ? Buffer.from(text) : text,
      ]);
    const source = tableSource(database.client, { ...carts, ...options });
    for (const rewritten of [5, 0]) expect(await migrate(source, coderAt(1))).toMatchObject({ rewritten, scanned: 6 });
    const payloads = (await stored(database)).slice(0, 5).map((data) => (options.storage ? Base64.load(data) : data));
    expect(payloads.map((data) => [coderAt(1).versionOf(data), coderAt(1).load(data)])).toEqual(
      texts.map((text) => [1, JSON.parse(text)]),
    );
    expect(await migrate(source, coderAt(0))).toMatchObject({ rewritten: 5 });
    expect((await stored(database)).map((data) => data && String(data))).toEqual([...texts, null]);
  });

  test.runIf(name === "SQLite").each(["80", "ff"])("a text key with the invalid byte %s is refused", async (byte) => {
    const database = await create("text", "text");
    await database.run(`INSERT INTO carts VALUES ('é', '[1]'), (CAST(x'${byte}' AS text), '[2]')`);
    const sweepBy = (key) => migrate(tableSource(database.client, { ...carts, key }), textual(1));
    await expect(sweepBy("id")).rejects.toThrow("not valid UTF-8");
    expect(await sweepBy("rowid")).toMatchObject({ scanned: 2, rewritten: 2 });
  });

  test.runIf(name === "SQLite").each([
    ["12345678901234567890123", 0],
    ["0.1234567890123456789", 0],
    ["0012", 0],
    ["-0", 0],
    ["9007199254740993", 1],
    ["0.30000000000000004", 1],
    ["[12345678901234567890123]", 1],
  ])("a column declared as JSON gets %s only if it keeps it", async (text, rewritten) => {
    const database = await create("json");
    await database.run("INSERT INTO carts VALUES (1, 'old')");
    const coder = { currentVersion: 1, versionOf: () => 0, dump: () => text, load: () => "value" };
    const report = await migrate(tableSource(database.client, carts), coder);
    expect(report).toMatchObject({ rewritten, unwritable: 1 - rewritten });
    const [{ data }] = await database.run("SELECT quote(data) AS data FROM carts");
    expect(data.replaceAll("'", "")).toBe(rewritten ? text : "old");
  });

  test("bytes are never written to a text column", async () => {
    const database = await create("text");
    await database.run("INSERT INTO carts VALUES (1, '[1]')");
    await expect(migrate(tableSource(database.client, carts), binary(1))).rejects.toThrow('storage: "base64"');
    expect(await stored(database)).toEqual(["[1]"]);
  });

  test("a write sees a change that the column's collation does not", async () => {
    const type = { SQLite: "text COLLATE NOCASE", PostgreSQL: "text" }[name] ?? "text CHARACTER SET latin1";
    const database = await create(type);
    await database.run("INSERT INTO carts VALUES (1, 'Aé')");
    const source = tableSource(database.client, carts);
    const results: boolean[] = [];
    for (const payload of ["aé", "Aé ", "Aé"]) results.push(await source.write({ key: 1, payload }, "new"));
    expect([results, await stored(database)]).toEqual([[false, false, true], ["new"]]);
  });

  test("names stay names, and keys of any type page exactly", async () => {
    const { client, run } = open();
    const mark = isMysql ? "`" : '"';
    const [table, key, column] = [`a.b${mark}; DROP TABLE carts`, "order", "? $1 'x"];
    const quoted = (text) => mark + text.replaceAll(mark, mark + mark) + mark;
    await run(
      `CREATE TABLE ${quoted(table)} ("order" ${isMysql ? "datetime(6)" : "timestamp"} PRIMARY KEY, ${quoted(column)} text)`,
    );
    const rows = Array.from(
      { length: 450 },
      (_, i) => `('2024-02-29 00:00:00.${String(i).padStart(6, "0")}', '[${i}]')`,
    );
    await run(`INSERT INTO ${quoted(table)} VALUES ${rows}`);
    const schema = { SQLite: "main", PostgreSQL: "public" }[name] ?? "test";
    const source = tableSource(client, { table: [schema, table], key, column });
    expect(await migrate(source, textual(1))).toMatchObject({ scanned: 450, rewritten: 450 });
    await expect(migrate(tableSource(client, { table, key, column: "missing" }), textual(1))).rejects.toThrow(
      "missing",
    );
  });

  test("a key that is not unique is refused", async () => {
    const database = await create("text");
    await database.run("INSERT INTO carts VALUES (1, '[1]'), (2, '[1]')");
    await expect(migrate(tableSource(database.client, { ...carts, key: "data" }), textual(1))).rejects.toThrow(
      "must be unique",
    );
  });

  test("with a second writer and a sweep that is killed, no write is lost", async () => {
    const database = await create(blob);
    const count = 8000;
    const expected = Array.from({ length: count }, (_, id) => ({ id, step: 0 }));
    await fill(database, 0, count, (id) => Buffer.from(JSON.stringify(expected[id])));
    let step = 0;
    // It writes old JSON just ahead of the sweep, into the page that the sweep has already read.
    async function writeWhile(sweeper, goOn: () => boolean) {
      while (goOn() && sweeper.child.exitCode === null && step < 200_000) {
        const [{ next }] = await database.run("SELECT max(id) AS next FROM carts WHERE substr(data, 1, 1) = ?", [
          Buffer.of(1),
        ]);
        for (let ahead = 1; ahead < 200; ahead += 20) {
          const id = (Number(next) + ahead) % count;
          expected[id] = { id, step: ++step };
          await database.run("UPDATE carts SET data = ? WHERE id = ?", [Buffer.from(JSON.stringify(expected[id])), id]);
        }
        await new Promise(setImmediate);
      }
    }
    const killed = startSweeper(database.place);
    await writeWhile(killed, () => killed.last.rewritten === 0);
    killed.child.kill("SIGKILL");
    await killed.ended;
    expect(killed.last.complete).toBeUndefined();
    const second = startSweeper(database.place);
    await writeWhile(second, () => true);
    await second.ended;
    expect(second.last).toMatchObject({ complete: true, scanned: count, unreadable: 0, unwritable: 0 });
    expect((await stored(database)).map(binary(1).load)).toEqual(expected);
  });

  test("large payloads are read only a few at a time", async () => {
    const database = await create(isMysql ? "longblob" : blob);
    const payload = Buffer.from(JSON.stringify("x".repeat(500_000)));
    for (let id = 0; id < 12; id++) await database.run("INSERT INTO carts VALUES (?, ?)", [id, payload]);
    const sizes: number[] = [];
    for await (const row of tableSource(database.client, carts).rows) {
      // A source that had read ahead would not see this.
      if (Number(row.key) === 0) {
        await database.run("UPDATE carts SET data = ? WHERE id > 4", [Buffer.from("[]")]);
        await database.run("DELETE FROM carts WHERE id > 5");
      }
      sizes.push(row.payload?.length as number);
    }
    expect(sizes).toEqual([...Array(5).fill(payload.length), 2]);
  });

  // CI has time to rewrite every twentieth row; with ALL_ROWS set, the sweep rewrites them all.
  // MariaDB stands for MySQL, whose client is the same.
  test.skipIf(name === "MySQL")("memory stays flat from 20,000 to 200,000 rows", async () => {
    const database = await create(blob);
    const isOld = (id) => process.env.ALL_ROWS || id % 20 === 0;
    const peaks: number[] = [];
    for (const [from, to] of [
      [0, 20_000],
      [20_000, 200_000],
    ]) {
      await fill(database, from, to, (id) =>
        Buffer.from(binary(isOld(id) ? 0 : 1).dump({ id, note: "x".repeat(100) })),
      );
      const sweeper = startSweeper(database.place);
      await sweeper.ended;
      expect(sweeper.last).toMatchObject({ complete: true, scanned: to, versions: { 1: { after: to } } });
      peaks.push(sweeper.last.peak);
    }
    if (process.env.ALL_ROWS) console.log(name, peaks);
    expect(peaks[1] - peaks[0]).toBeLessThan(2_000_000);
  });
});
