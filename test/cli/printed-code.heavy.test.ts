// The law: the code that inspect and advise print compiles, and reads every payload that they were given.

import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import * as p from "packrail";
import { bentocacheSerializer, keyvOptions, sessionSerializer } from "packrail/adapters";
import { Bytepack } from "packrail/bytepack";
import { Cache } from "packrail/cache";
import { Encrypted, Signed } from "packrail/crypto";
import { Jsonish } from "packrail/jsonish";
import { Marshal } from "packrail/marshal";
import { Plist } from "packrail/plist";
import * as rails from "packrail/rails";
import { MemoryStore } from "packrail/stores";
import { Temporal } from "temporal-polyfill";
import { expect, test, vi } from "vitest";
import { projectRoot } from "../support/folders.js";
import { emptyProject } from "../support/snippets.js";
import { expectCompiles } from "../support/tools.js";
import { hasZstd, type Payload, packrail, user } from "./support.js";

const folder = join(projectRoot, "test/cli/generated");
emptyProject(folder);

const keys = { 1: Buffer.alloc(32, 1), 2: Buffer.alloc(32, 2) };
const SECRET = "a secret_key_base";
const environment = {
  PACKRAIL_SECRET: SECRET,
  PACKRAIL_SECRET_1: keys[1].toString("base64"),
  PACKRAIL_SECRET_2: keys[2].toString("hex"),
  PACKRAIL_SALT: "some pepper",
};

const codec = p.CodecFactory.build(p.javascriptTypes);
const dictionaries = [0, 100].map((from) =>
  p.trainDictionary(Array.from({ length: 50 }, (_, i) => codec.dump(user(from + i)))),
);
const compactDictionaries = [0, 100].map((from) => p.Compact.train([user(from), user(from + 3)].concat(user(from))));
const flags = [...dictionaries, ...compactDictionaries].flatMap((bytes, i) => {
  const file = join(folder, `it's "${i}".dict`);
  writeFileSync(file, bytes);
  return ["--dictionary", file];
});

let count = 0;

/** Saves the code for the compiler, and runs it. */
async function moduleOf(code: string) {
  for (const secret of Object.values(environment)) expect(code).not.toContain(secret);
  const file = join(folder, `${count++}.ts`);
  writeFileSync(file, code.replace(/^const /gm, "export const "));
  for (const [name, value] of Object.entries(environment)) vi.stubEnv(name, value);
  return import(file).finally(vi.unstubAllEnvs);
}

async function printedBy(command: "inspect" | "advise", payloads: Payload[], more: string[] = []) {
  const { out, error, status } = await packrail(
    [command, "--json", "--input", "raw", ...flags, ...more],
    payloads,
    environment,
  );
  expect({ status, error: more.length > 0 ? "" : error }).toEqual({ status: 0, error: "" });
  const { coder, otherCoder, recommended } = JSON.parse(out);
  return Promise.all([coder, otherCoder, recommended?.code].filter(Boolean).map(moduleOf));
}

const bothPrint = async (payloads: Payload[]) => [
  ...(await printedBy("inspect", payloads)),
  ...(await printedBy("advise", payloads)),
];

const small = user(1);
const large = { ...user(2), notes: "Ring twice. ".repeat(100) };

async function expectRead(coders: any[], values: unknown[] = [small, large]) {
  const payloads = coders.flatMap((coder) => values.map((value) => Buffer.from(coder.dump(value))));
  const modules = await bothPrint(payloads);
  expect(modules.length).toBeGreaterThan(1);
  for (const { coder } of modules) {
    expect(payloads.map(coder.load)).toEqual(coders.flatMap(() => values));
    expect(coder.load(Buffer.from(coder.dump(values[0])))).toEqual(values[0]);
  }
}

const FORMATS = {
  Json: p.Json,
  MessagePack: p.MessagePack,
  Compact: p.Compact,
  trainedCompact: p.Compact.with({ dictionary: compactDictionaries[0] }),
  retrainedCompact: p.Compact.with({ dictionary: compactDictionaries[1] }),
  Marshal,
  Yaml: p.Yaml,
  Plist,
  Bytepack,
  Jsonish,
  RailsMessagePack: rails.RailsMessagePack,
};
const COMPRESSORS = {
  none: undefined,
  Gzip: p.Gzip,
  Brotli: p.Brotli,
  flaggedLz4: new p.ConditionalCompressor(p.Lz4, 500),
  lz4Dictionary: p.Lz4.with({ dictionary: dictionaries[0] }),
  flagged: new p.ConditionalCompressor(p.Zlib, 500),
  flaggedGzip: new p.ConditionalCompressor(p.Gzip, 500),
  dictionary: p.Zlib.with({ dictionary: dictionaries[0] }),
  nextDictionary: p.Zlib.with({ dictionary: dictionaries[1] }),
  ...(hasZstd && { Zstd: p.Zstd, zstdDictionary: p.Zstd.with({ dictionary: dictionaries[0] }) }),
};
const OUTERS = {
  none: (coder) => coder,
  version0: (coder) => new p.SingleBytePrefixVersion(0, { 0: coder }),
  version1: (coder) => new p.SingleBytePrefixVersion(1, { 1: coder }),
  version3: (coder) => new p.SingleBytePrefixVersion(3, { 3: coder }),
  comment: (coder) => new p.CommentPrefixVersion(2, { 2: coder }),
  encrypted1: (coder) => p.chain(coder, new Encrypted(1, keys)),
  encrypted2: (coder) => p.chain(coder, new Encrypted(2, keys)),
  signed: (coder) => p.chain(coder, new Signed(1, keys)),
};

const stack = fc.tuple(...[FORMATS, COMPRESSORS, OUTERS].map((table) => fc.constantFrom(...Object.keys(table))));
const mixes = fc.sample(fc.array(stack, { minLength: 1, maxLength: 3 }), {
  seed: 17,
  numRuns: Number(process.env.MIXES ?? 25),
});

test.each(mixes.map((mix) => [mix.join(" beside "), mix] as const))("%s", (_, mix) =>
  expectRead(
    mix.map(([format, compressor, outer]) =>
      OUTERS[outer](COMPRESSORS[compressor] ? p.chain(FORMATS[format], COMPRESSORS[compressor]) : FORMATS[format]),
    ),
  ),
);

test("a small flagged payload gets a coder that also reads the large ones", async () => {
  const stored = p.chain(p.Json, new p.ConditionalCompressor(p.Zlib, 1024));
  const [asFlag, asVersion, advised] = await bothPrint([stored.dump(small)]);
  expect([asFlag, advised].map(({ coder }) => coder.load(stored.dump(large)))).toEqual([large, large]);
  expect([asVersion.coder.currentVersion, asVersion.coder.load(stored.dump(small))]).toEqual([0, small]);
});

test("values that need a codec's types and options", async () => {
  const cycle: any = { at: new Date(5) };
  cycle.self = cycle;
  const values = [
    new Map([[1n, new URL("https://example.com")]]),
    cycle,
    [undefined, Buffer.of(1), new TypeError("a")],
  ];
  await expectRead([p.CodecFactory.build(p.javascriptTypes, { references: true })], values);
  await expectRead([p.CodecFactory.build(p.rubyTypes)], [[Symbol.for("a"), new p.Decimal("1.5")], small]);
});

test("Ruby's values come from packrail/ruby", async () => {
  const payload = p.CodecFactory.build(p.rubyTypes).dump([new p.Decimal("1.5")]);
  expect((await packrail("inspect", payload)).out).toContain('import { Decimal } from "packrail/ruby";');
});

test("Compact with cycles, and RichJson beside plain JSON", async () => {
  const cycle: any = { at: new Date(5) };
  cycle.self = cycle;
  await expectRead([p.Compact.with({ references: true })], [cycle, small]);
  await expectRead([p.RichJson], [{ at: new Date(5) }, small]);
});

test("a small flagged payload of Compact gets a coder that also reads those in Lz4", async () => {
  const stored = p.chain(p.Compact, new p.ConditionalCompressor(p.Lz4, 1024));
  const [asFlag, , advised] = await bothPrint([stored.dump(small)]);
  expect([asFlag, advised].map(({ coder }) => coder.load(stored.dump(large)))).toEqual([large, large]);
});

test("advice to keep JSON reads what is stored, and writes JSON", async () => {
  const versioned = new p.SingleBytePrefixVersion(1, { 1: p.Compact });
  const [{ coder }] = await printedBy("advise", [p.Json.dump(small), versioned.dump(large)], ["--keep-json"]);
  expect([p.Json.dump(small), versioned.dump(large)].map(coder.load)).toEqual([small, large]);
  expect(JSON.parse(String(coder.dump({ at: new Date(5) }))).at).toBe("1970-01-01T00:00:00.005Z");
});

test("classes that only the writer has, in Compact, RichJson and a cache", async () => {
  class Point {
    x = 1;
    self?: Point;
  }
  class Declined extends Error {}
  class Money {}
  class Pair extends p.Struct("Pair", ["a", "b"]) {}
  class Address extends p.Struct("Shop::Address", ["city"], { named: true }) {}
  const money = { code: 100, type: Money, pack: () => 5, unpack: () => new Money() };
  const types = [...p.temporalTypes(Temporal), Point, Declined, Pair, Address, money];
  const value = [new Point(), new Declined("no"), new Address({ city: "Faro" }), new Pair({ a: 1, b: 2 }), new Money()];
  const dated = [Temporal.PlainDate.from("2024-02-29"), ...value];
  function expectLoaded([day, ...rest]: any) {
    const packed = [{ a: 1, b: 2 }, { packed: 5 }];
    expect([String(day), ...rest]).toMatchObject([
      "2024-02-29",
      { x: 1 },
      { message: "no" },
      { city: "Faro" },
      ...packed,
    ]);
  }
  const point = new Point();
  point.self = point;
  const cycle = p.Compact.with({ types, references: true }).dump(point);
  const payloads = [p.Compact, p.RichJson].map((format) => format.with({ types }).dump(dated));
  const [{ coder }] = await printedBy("inspect", [...payloads, cycle]);
  for (const payload of payloads) expectLoaded(coder.load(payload));
  const loaded = coder.load(cycle);
  expect(loaded.self).toBe(loaded);

  const store = new MemoryStore();
  await new Cache(store, { types }).write("k", dated);
  const [{ cacheIn, ...more }] = await printedBy("inspect", [(await store.get("k")) as Uint8Array]);
  expect(more).toEqual({});
  expectLoaded(await cacheIn(store).read("k"));
});

test("strings that bypass the versions", () =>
  expectRead([new p.SingleBytePrefixVersionWithStringBypass(0, { 0: p.MessagePack })], [small, "Zoë"]));

test("text, and content in no format", async () => {
  const contents = [Buffer.from("Call Zoë"), Buffer.of(0xc1, 0xc1), Buffer.from("[1]")];
  const [{ coder }] = await printedBy("inspect", contents.map(p.Gzip.dump));
  expect(contents.map(p.Gzip.dump).map(coder.load)).toEqual(["Call Zoë", contents[1], [1]]);
});

test("several documents of YAML", async () => {
  for (const { coder } of await bothPrint(["a: 1\n---\nb: 2\n", "c: 3\n"]))
    expect(["a: 1\n---\nb: 2\n", "c: 3\n"].map(coder.load)).toEqual([[{ a: 1 }, { b: 2 }], { c: 3 }]);
});

test("classes that only the writer has, whatever their names", async () => {
  class Point {
    static className = 'Json"; */ throw 1 //\u2028';
    x = 1;
  }
  class Declined extends Error {}
  class Money {}
  class Pair extends p.Struct("Pair", ["a", "b"]) {}
  class Address extends p.Struct("Shop::Address", ["city"], { named: true }) {}
  class Older extends p.Struct("User", ["id", "nick"], { named: true }) {}
  class Newer extends p.Struct("User", ["id", "address"], { named: true }) {}
  const money = { code: 100, type: Money, pack: () => 5, unpack: () => new Money() };
  const types = [...p.javascriptTypes, ...p.temporalTypes(Temporal), Point, Declined, Pair, Address, money];
  const day = Temporal.PlainDate.from("2024-02-29");
  const payloads = [
    p.CodecFactory.build([...types, Older]).dump([
      new Older({ id: 1, nick: "Sam" }),
      new Point(),
      new Declined("no"),
      day,
    ]),
    p.CodecFactory.build([...types, Newer]).dump([
      new Newer({ id: 2, address: new Address({ city: "Faro" }) }),
      new Pair({ a: 1, b: 2 }),
      new Money(),
    ]),
  ];
  const [{ coder }] = await printedBy("inspect", payloads);
  const [first, second] = payloads.map(coder.load) as any[];
  expect([...first.slice(0, 3), String(first[3])]).toMatchObject([
    { id: 1, nick: "Sam" },
    { x: 1 },
    { message: "no" },
    "2024-02-29",
  ]);
  expect(second).toMatchObject([
    { address: { city: "Faro" } },
    { packed: [expect.any(Number), 1, 2] },
    { bytes: Uint8Array.of(5) },
  ]);
});

test.each<[string, any]>([
  ["the default coder", undefined],
  ["an encrypting coder", p.chain(codec, new Encrypted(2, keys))],
])("a cache with %s, beside legacy JSON", async (_, coder) => {
  const store = new MemoryStore();
  const cache = new Cache(store, { coder, expiresIn: 600 });
  const values = { small, large, dated: { at: new Date(5) } };
  for (const [key, value] of Object.entries(values)) await cache.write(key, value);
  await new Cache(store, { coder, writeFormat: 1 }).write("earlier", large);
  await store.set("old", Buffer.from(JSON.stringify(small)));
  const names = ["old", "earlier", ...Object.keys(values)];
  const payloads = (await Promise.all(names.map((key) => store.get(key)))) as Uint8Array[];
  for (const { cacheIn } of await bothPrint(payloads)) {
    expect(Object.fromEntries(await cacheIn(store).readMulti(names))).toEqual({
      ...values,
      old: small,
      earlier: large,
    });
    await cacheIn(store).write("new", small);
    expect(Buffer.from((await store.get("new")) as Uint8Array).includes(small.email)).toBe(!coder);
  }
});

test("the adapters' envelopes", async () => {
  const value = { at: new Date(5) };
  const entries = [
    { value, expires: 5 },
    { cookie: { path: "/" }, ...value },
    { value, createdAt: 1, logicalExpiration: 2 },
  ];
  const payloads = [
    keyvOptions().serialize(entries[0]),
    sessionSerializer(p.chain(codec, p.Gzip)).stringify(entries[1]),
    bentocacheSerializer().serialize(entries[2]),
  ];
  for (const { keyv, sessions, bentocache } of await bothPrint(payloads))
    expect([keyv.deserialize, sessions.parse, bentocache.deserialize].map((read, i) => read(payloads[i]))).toEqual(
      entries,
    );
});

test.each<[string, any[]]>([
  ["Rails' formats", [6.1, 7.0, 7.1].map((format: any) => rails.RailsCacheCoder.with({ format }))],
  ["Rails' options", [rails.RailsCacheCoder.with({ serializer: p.Json, compressor: p.Gzip })]],
  ["a flat entry", [new rails.FlatCacheEntryCoder(p.MessagePack)]],
])("cache entries in %s", (_, coders) =>
  expectRead(
    coders,
    [small, large].map((value) => new rails.CacheEntry(value, { expiresAt: 4e9, version: "v2" })),
  ),
);

const salt = environment.PACKRAIL_SALT;

test.each<[string, () => any]>([
  ["an encrypted cookie", () => new rails.RailsCookies(SECRET).encrypted('_shop"_session')],
  ["an old signed cookie", () => new rails.RailsCookies(SECRET, { defaults: 6.1 }).signed("theme")],
  [
    "a verifier's message",
    () => new rails.MessageVerifier(SECRET, { salt, purpose: "a\nb", digest: "SHA256", urlSafe: true }),
  ],
  [
    "an encryptor's message",
    () => new rails.MessageEncryptor(keys[1], { cipher: "aes-256-cbc", signSecret: keys[2], serializer: codec }),
  ],
  ["an encrypted binary column", () => p.chain(codec, new rails.EncryptedColumn(SECRET, { salt, type: "binary" }))],
  ["an encrypted text column", () => p.chain(p.Yaml, new rails.EncryptedColumn(SECRET, { salt, type: "string" }))],
])("%s", (_, build) => expectRead([build()]));

test("an encrypted column of plain text", () =>
  expectRead([new rails.EncryptedColumn(SECRET, { salt, type: "string" })], ["Call Zoë: 5 pm"]));

test("advice with a dictionary reads the file that it saved", async () => {
  const users = Array.from({ length: 60 }, (_, id) => user(id));
  const more = ["--lines", "--save-dictionary", join(folder, "users.dict")];
  const [{ coder }] = await printedBy("advise", [users.map(p.Json.dump).join("\n")], more);
  expect(users.map(p.Json.dump).map(coder.load)).toEqual(users);
  expect(coder.dump(user(9001)).length).toBeLessThan(codec.dump(user(9001)).length * 0.6);
  expect(coder.load(coder.dump(new Date(5)))).toEqual(new Date(5));
});

test("all of that code compiles", () => {
  expect(count).toBeGreaterThan(mixes.length * 2);
  expectCompiles(folder);
});
