import { readFileSync } from "node:fs";
import fc from "fast-check";
import { chain, evolving, JsonSafe, RichJson, UnpackError } from "packrail";
import { afterAll, describe, expect, test } from "vitest";
import { z } from "zod";
import { equal } from "../../src/values/equality/equal.js";
import { richValues, types } from "../formats/rich-json/values.js";
import { expectFailure, expectSame } from "../support/assertions.js";
import { openDatabase } from "./databases.js";
import { startMysql, startPostgres } from "./servers.js";

const mysql = await startMysql();
const postgres = await startPostgres();
afterAll(() => Promise.all([postgres.stop(), mysql.stop()]));

const rich = RichJson.with({ types });
const safe = JsonSafe.with({ types });

const servers = {
  PostgreSQL: { url: postgres.url, json: "?::jsonb", text: (sql: string) => `(${sql})::text`, number: fc.double() },
  MySQL: {
    url: mysql.url,
    json: "CAST(? AS JSON)",
    text: (sql: string) => `CAST(${sql} AS CHAR)`,
    // Its parser may change the last digit of a number that has more than 15 digits, or a power of ten past 22.
    number: fc
      .tuple(fc.integer({ min: 1 - 1e15, max: 1e15 - 1 }), fc.integer({ min: -22, max: 0 }))
      .map(([digits, power]) => Number(`${digits}e${power}`)),
  },
};

/** Gives the server's own text for an expression around some JSON, and what its driver makes of it. */
function open(name: keyof typeof servers) {
  const { url, json, text } = servers[name];
  const { run } = openDatabase(url);
  return async (payload: string, change = (column: string) => column) => {
    const [row] = await run(
      `SELECT ${text(change("j"))} AS text, ${change("j")} AS parsed FROM (SELECT ${json} AS j) t`,
      [payload],
    );
    return row as { text: string; parsed: unknown };
  };
}

describe.each(["PostgreSQL", "MySQL"] as const)("through %s", (name) => {
  test("any value comes back, from the server's text and from its driver's data", async () => {
    const trip = open(name);
    await fc.assert(
      fc.asyncProperty(richValues(servers[name].number), async (value) => {
        const { text, parsed } = await trip(rich.dump(value));
        expect(equal(rich.load(text), value)).toBe(true);
        expect(equal(safe.load(parsed), value)).toBe(true);
      }),
      { numRuns: 1000 },
    );
  });

  test("wide and tiny numbers stay numbers of the same value", async () => {
    const trip = open(name);
    const edges = [-0, 2 ** 53, 2 ** 53 + 2, -(2 ** 63), 2 ** 64, 1e21, 1e300, Number.MAX_VALUE, 1e-7, 5e-324];
    const wide = fc.sample(fc.double({ min: 2 ** 53 }), 300);
    for (const value of [...edges, edges, { edges }, wide])
      expectSame(rich.load((await trip(rich.dump(value))).text), value);
  });

  test("a Map and a Set keep their order, though the server sorts an object's members", async () => {
    const names = ["pear", "b", "apple", "10", "9"];
    const value = { set: new Set(names), map: new Map(names.map((name, i) => [name, i])), a: 1 };
    const loaded = rich.load((await open(name)(rich.dump(value))).text) as typeof value;
    expect(Object.keys(loaded)).toEqual(["a", "map", "set"]);
    expect([[...loaded.set], [...loaded.map.keys()]]).toEqual([names, names]);
  });

  test("versioned data comes back", async () => {
    const Visit = evolving(z.object({ at: z.string() })).to(z.object({ at: z.date() }), {
      up: ({ at }) => ({ at: new Date(at) }),
    });
    const coder = chain(Visit, RichJson);
    const { text, parsed } = await open(name)(coder.dump({ at: new Date(5) }));
    expect(parsed).toMatchObject({ _v: 2, at: "1970-01-01T00:00:00.005Z" });
    expect(coder.load(text)).toEqual({ at: new Date(5) });
  });
});

const order = {
  at: new Date(5),
  id: 7n,
  lines: [{ due: new Date(6) }, { total: 8n }],
  days: [new Date(1), new Date(2)],
};

test.each([
  ["PostgreSQL", "j - 'at'", { at: undefined }],
  ["PostgreSQL", "jsonb_set(j, '{id}', 'null')", { id: null }],
  ["PostgreSQL", "j #- '{lines,0}' #- '{days,0}'", { lines: [{ total: 8n }], days: [new Date(2)] }],
  ["PostgreSQL", "jsonb_set(j, '{id}', to_jsonb((j->>'id')::bigint + 9007199254740990))", { id: 9007199254740997n }],
  [
    "PostgreSQL",
    "jsonb_set(j, '{at}', to_jsonb(timestamptz '2024-02-29 12:00+02'))",
    { at: new Date("2024-02-29T10:00Z") },
  ],
  ["MySQL", "JSON_REMOVE(j, '$.at', '$.lines[0]')", { at: undefined, lines: [{ total: 8n }] }],
  ["MySQL", "JSON_SET(j, '$.id', NULL)", { id: null }],
] as const)("after %s's %s, the rest loads", async (name, sql, changes) => {
  const { text } = await open(name)(RichJson.dump(order), () => sql);
  expect(RichJson.load(text)).toEqual({ ...order, ...changes });
});

describe("the SQL that the docs give", () => {
  const page = readFileSync(new URL("../../docs/reference/rich-json.md", import.meta.url), "utf8");
  const [merge, rename] = Array.from(page.matchAll(/SET data = ([^;]+);/g), ([, sql]) => sql.replace(/\bdata\b/g, "j"));
  const changes = { paidAt: new Date(9) };
  const patch = `'${RichJson.dump(changes)}'`;
  const after = async (name: keyof typeof servers, sql: string) =>
    RichJson.load((await open(name)(RichJson.dump(order), () => sql)).text);

  test("merges two objects with their types, which || alone does not", async () => {
    expect(await after("PostgreSQL", merge.replaceAll("patch", `${patch}::jsonb`))).toEqual({ ...order, ...changes });
    // The test's driver takes double quotes for names.
    const inHex = `CONVERT(x'${Buffer.from(RichJson.dump(changes)).toString("hex")}' USING utf8mb4)`;
    expect(await after("MySQL", `JSON_MERGE_PATCH(j, ${inHex})`)).toEqual({ ...order, ...changes });
    expect(await after("PostgreSQL", `j || ${patch}`)).toMatchObject({ id: "7" });
    expect(await after("PostgreSQL", `j || '{"more":1}'`)).toEqual({ ...order, more: 1 });
  });

  test("renames a field with its type", async () => {
    const { at, ...rest } = order;
    expect(await after("PostgreSQL", rename)).toEqual({ ...rest, placedAt: at });
  });
});

test("an array of several types from which SQL has removed an item is an error", async () => {
  const { text } = await open("PostgreSQL")(RichJson.dump({ log: ["paid", new Date(5)] }), () => "j #- '{log,0}'");
  expectFailure(() => RichJson.load(text), UnpackError, { path: "log", code: "TYPE_MISMATCH" });
});

test("SQL reads a date in its place, and a part that it takes out keeps its types", async () => {
  const trip = open("PostgreSQL");
  const payload = RichJson.dump(order);
  expect((await trip(payload, () => "(j->>'at')::timestamptz")).parsed).toEqual(new Date(5));
  expect(RichJson.load((await trip(payload, () => "j->'lines'")).text)).toEqual(order.lines);
});

test("a field that SQL has made something else is an error with its path", async () => {
  const { text } = await open("PostgreSQL")(RichJson.dump(order), () => `jsonb_set(j, '{lines,0,due}', '"soon"')`);
  expectFailure(() => RichJson.load(text), UnpackError, { path: "lines[0].due", code: "TYPE_MISMATCH" });
});
