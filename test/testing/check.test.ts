import { randomBytes, randomUUID } from "node:crypto";
import { copyFileSync, writeFileSync } from "node:fs";
import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import {
  Base64,
  Brotli,
  CodecFactory,
  Compact,
  ConditionalCompressor,
  chain,
  evolving,
  Field,
  firstOf,
  Gzip,
  Json,
  javascriptTypes,
  MessagePack,
  missOnError,
  RichJson,
  SingleBytePrefixVersion,
  Struct,
  TypedStruct,
  upgrading,
  validated,
  Zlib,
} from "packrail";
import { Cache } from "packrail/cache";
import { Encrypted } from "packrail/crypto";
import { MessageEncryptor, RailsCache, RailsCacheCoder } from "packrail/rails";
import { MemoryStore } from "packrail/stores";
import { checkFormats } from "packrail/testing";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { releases } from "./releases.js";

const ann = { name: "Ann" };
const format = (coder: object, ...samples: unknown[]) => ({ coder, samples: samples.length > 0 ? samples : [ann] });
const versions = (current: number, table: any) => format(new SingleBytePrefixVersion(current, table));
const structs = (sample: any, ...more: any[]) =>
  format(CodecFactory.build([...javascriptTypes, sample.constructor, ...more]), sample);

async function deployed(first: object) {
  const app = releases();
  await app.deploy(first);
  return app;
}

describe("versions", () => {
  test("one is added, retired and never used again", async () => {
    const app = await deployed(versions(1, { 1: Json }));
    expect(await app.refusal(versions(2, { 1: Json, 2: MessagePack }))).toMatch(
      /^readers-first: The code writes version 2 of SingleBytePrefixVersion, as in the payload \w{8} \(\{ name: 'Ann' \}\) of sample 1\..*First deploy.*$/,
    );
    for (const current of [1, 2]) await app.deploy(versions(current, { 1: Json, 2: MessagePack }));
    expect(await app.refusal(versions(2, { 2: MessagePack }))).toMatch(
      /^old-data-opens: The code no longer reads version 1 .* payload \w{8} .*--retire 'users: version 1 of SingleBytePrefixVersion'\.$/,
    );
    await app.deploy(versions(2, { 2: MessagePack }), "version 1 of SingleBytePrefixVersion");
    expect(JSON.parse(app.text())).toMatchObject({
      formats: {
        users: { payloads: [{ base64: Buffer.from("\x02\x81\xa4name\xa3Ann", "latin1").toString("base64") }] },
      },
      retired: [{ format: "users", what: "version 1 of SingleBytePrefixVersion", payloads: [expect.any(String)] }],
    });
    expect(await app.refusal(versions(2, { 1: Json, 2: MessagePack }))).toMatch(/^versions-are-fixed: .* was retired/);

    writeFileSync(app.lock, JSON.stringify({ ...JSON.parse(app.text()), retired: [] }));
    expect(await app.refusal(versions(2, { 1: Json, 2: MessagePack }))).toMatch(/record .* is gone from the lock/);
  });

  test("one that is marked in another member than its readers expect is found", async () => {
    const schema = z.object({ name: z.string() });
    const marked = (mark: string) => evolving(schema, { mark }).to(schema, { up: (x) => x, down: (x) => x });
    const app = await deployed(format(chain(marked("_v").writing(1), Json)));
    expect(await app.refusal(format(chain(marked("v"), Json)))).toMatch(/^readers-first: .*\[version in v, Json\]/);
  });

  test("one whose up keeps a renamed member is told to drop it there", async () => {
    const first = evolving(z.object({ name: z.string() }));
    const second = first.to(z.object({ title: z.string() }), {
      up: (user) => ({ ...user, title: user.name }),
      down: ({ title }) => ({ name: title }),
    });
    const app = await deployed(format(chain(first, Json)));
    expect(await app.refusal(format(chain(second.writing(1), Json), { title: "Ann" }))).toMatch(
      /loses the member "name".* do it in a new version's up function/,
    );
  });

  test("one that gets another coder is found", async () => {
    const app = await deployed(versions(1, { 1: Json }));
    expect(await app.refusal(versions(1, { 1: MessagePack }))).toMatch(/^old-data-opens: .*\nreaders-first: /);
  });

  test("one that was only ever read may be stored, unless it was added since the first lock", async () => {
    const app = await deployed(versions(1, { 0: Json, 1: MessagePack }));
    expect(await app.refusal(versions(1, { 1: MessagePack }))).toMatch(/reads version 0 .*none is pinned/);
    await app.deploy(versions(1, { 0: Json, 1: MessagePack, 2: Json }));
    await app.deploy(versions(1, { 0: Json, 1: MessagePack }));
  });

  test("two steps in one pull request pass one by one, and fail against the base", async () => {
    const app = await deployed(versions(1, { 1: Json }));
    const step = (current: number) => versions(current, { 1: Json, 2: MessagePack });
    for (const current of [1, 2]) expect(await app.check(step(current), { base: undefined, update: true })).toEqual([]);
    expect(await app.refusal(step(2))).toMatch(/^readers-first/);
  });

  test.each([
    ["loses the field", ({ name }) => ({ fullName: name })],
    ["hides the mistake from itself", ({ name, fullName }) => ({ fullName: fullName ?? name })],
  ])("an upgrading of the written version is found, where it %s", async (_, rename: any) => {
    const app = await deployed(versions(1, { 1: MessagePack }));
    const table = { 1: upgrading(MessagePack, rename), 2: MessagePack };
    const careless = { ...versions(1, table), samples: [{ fullName: "Ann" }] };
    expect(await app.refusal(careless)).toMatch(/^values-come-back: /);
  });

  test("an upgrading of a version that is only read passes", async () => {
    const app = await deployed(versions(1, { 1: Json, 2: Json }));
    const table = { 1: upgrading(Json, ({ name }: any) => ({ fullName: name })), 2: Json, 3: Json };
    await app.deploy({ ...versions(2, table), samples: [{ fullName: "Ann" }] });
  });
});

describe("schemas", () => {
  const user = z.object({ name: z.string() });

  test.each([
    ["a new required field", user.extend({ age: z.number() }), { ...ann, age: 1 }, /no longer loads: .*age/],
    ["a removed field", z.object({}), {}, /loses .*name/],
    ["a new default", user.extend({ age: z.number().default(1) }), { ...ann, age: 1 }, /now loads as \{ age: 1, name/],
  ])("%s is found, also inside missOnError", async (_, schema, sample, message) => {
    const app = await deployed(format(missOnError(validated(user, Json))));
    expect(await app.refusal(format(missOnError(validated(schema, Json)), sample))).toMatch(message);
  });

  test.each<[string, any, any, any]>([
    [
      "Zod",
      z.object({ name: z.string(), at: z.date().optional(), title: z.string().optional() }),
      z.object({ title: z.string().optional(), at: z.date().optional(), name: z.string().describe("Given") }),
      z.object({ name: z.string(), at: z.date().optional(), title: z.number().optional() }),
    ],
    [
      "Valibot",
      ...([
        v.object({ name: v.string(), at: v.optional(v.date()), title: v.optional(v.string()) }),
        v.object({ title: v.optional(v.string()), at: v.optional(v.date()), name: v.pipe(v.string(), v.title("A")) }),
        v.object({ name: v.string(), at: v.optional(v.date()), title: v.optional(v.number()) }),
      ].map((schema) => toStandardJsonSchema(schema)) as [any, any, any]),
    ],
    [
      "ArkType",
      type({ name: "string", "at?": "Date", "title?": "string" }),
      type({ "title?": "string", "at?": "Date", name: type("string").describe("Given") }),
      type({ name: "string", "at?": "Date", "title?": "number" }),
    ],
  ])("a version's schema is fixed in %s, but for its order and its notes", async (_, first, restyled, changed) => {
    const of = (schema: any) => format(chain(evolving(schema), Json));
    const app = await deployed(of(first));
    expect(await app.check(of(restyled))).toEqual([]);
    expect(await app.refusal(of(changed))).toMatch(
      /^versions-are-fixed: .*properties.title.type was "string", and is now "number".*$/,
    );
    await app.deploy(of(changed), "schema of unmarked version 1 of evolving");
    expect(await app.refusal(of(first))).toMatch(/^versions-are-fixed/);
  });

  test("a default that is new each time, or another library, is no change", async () => {
    const sample = { ...ann, id: "a" };
    const app = await deployed(
      format(chain(evolving(user.extend({ id: z.string().default(randomUUID) })), Json), sample),
    );
    await app.deploy(format(chain(evolving(type({ name: "string", "id?": "string" })), Json), sample));
  });
});

describe("classes", () => {
  const point = (name: string, fields: string[], options = {}) => new (Struct(name, fields, options))({ x: 1 } as any);

  test("a renamed class is found, with a sample or without", async () => {
    const [before, after] = [point("Point", ["x"]), point("Spot", ["x"])];
    expect(await (await deployed(structs(before))).refusal(structs(after))).toMatch(
      /no longer reads class Point\..*\(Point \{ x: 1 \}\)\. List the class again/,
    );
    const listing = (sample: any) => ({ ...structs(sample), samples: [ann] });
    expect(await (await deployed(listing(before))).refusal(listing(after))).toMatch(/no longer reads class Point/);
  });

  test("a reordered struct is found", async () => {
    const app = await deployed(structs(point("Point", ["x", "y"])));
    expect(await app.refusal(structs(point("Point", ["y", "x"])))).toMatch(
      /^old-data-opens: .*shape Point\(x, y\).*\nreaders-first: .*shape Point\(y, x\).*$/,
    );
    const earlier = [{ fields: ["x", "y"], upgrade: (old) => old }];
    expect(await app.refusal(structs(point("Point", ["y", "x"], { earlier })))).toMatch(/^readers-first.*$/);
  });

  test("a class or type is listed in one deploy, and stored in the next", async () => {
    const sample = { at: new Date(5), point: point("Point", ["x"]) };
    const codec = CodecFactory.build([...javascriptTypes, sample.point.constructor as any]);
    const app = await deployed(format(CodecFactory.build([])));
    expect(await app.refusal(format(codec, sample))).toMatch(/writes type Date.*\n.*writes class Point.*$/);
    await app.deploy(format(codec));
    await app.deploy(format(codec, sample));
  });

  test("so are references", async () => {
    const codec = CodecFactory.build([], { references: true });
    const app = await deployed(format(CodecFactory.build([])));
    expect(await app.refusal(format(codec, [ann, ann]))).toMatch(/^readers-first: The code writes type references/);
    for (const sample of [ann, [ann, ann]]) await app.deploy(format(codec, sample));
  });

  const { nilable } = Field;
  const user = (fields: object, values: object = ann) =>
    new (TypedStruct("User", fields as any, { named: true }))(values as any);

  test.each([
    ["references", Compact.with({ references: true }), Compact],
    ["Map", CodecFactory.build(javascriptTypes), CodecFactory.build([])],
  ])("a format that no longer reads %s is found, though no sample holds it", async (name, before, after) => {
    const app = await deployed(format(before));
    expect(await app.refusal(format(after))).toContain(`old-data-opens: The code no longer reads type ${name}.`);
  });

  test("a struct becomes named, and then gains a field that holds a new struct", async () => {
    const app = await deployed(structs(new (TypedStruct("User", { name: String }))(ann)));
    expect(await app.refusal(structs(user({ name: String, nick: nilable(String) })))).toMatch(/^readers-first/);
    await app.deploy(structs(user({ name: String })));
    const home = point("Point", ["x"], { named: true });
    await app.deploy(
      structs(user({ name: String, home: nilable(home.constructor as any) }, { ...ann, home }), home.constructor),
    );
  });

  test("a struct becomes named whatever the order of its fields, with a sample or without", async () => {
    for (const more of [{}, { samples: [ann] }]) {
      const app = await deployed({ ...structs(point("Point", ["y", "x"])), ...more });
      await app.deploy({ ...structs(point("Point", ["y", "x"], { named: true })), ...more });
    }
  });

  test("Json gives way to RichJson, and dates are stored only after that", async () => {
    const app = await deployed(format(Json));
    expect(await app.refusal(format(RichJson, { at: new Date(0) }))).toMatch(/^readers-first/);
    await app.deploy(format(RichJson));
    await app.deploy(format(RichJson, { at: new Date(0) }));
    expect(await app.refusal(format(Json))).toMatch(/^old-data-opens: .*Date\(1970/);
  });

  test("a named struct's required field cannot come or go in one step", async () => {
    const app = await deployed(structs(user({ name: String })));
    expect(await app.refusal(structs(user({ name: String, mail: String }, { ...ann, mail: "a" })))).toMatch(
      /^old-data-opens: .*User \{ name: 'Ann' \}/,
    );
    const without = structs(user({ nick: nilable(String) }, {}));
    expect(await app.refusal(without)).toMatch(/^readers-first: .*make it nilable/);
    await app.deploy(structs(user({ name: nilable(String) })));
    await app.deploy(without);
  });
});

describe("compressors and ciphers", () => {
  const keys = (...numbers: number[]) => Object.fromEntries(numbers.map((number) => [number, randomBytes(32)]));
  const sealed = (current: number, ring: any, context = "users") =>
    format(chain(Json, new Encrypted(current, ring, { context })));

  test("a key is rotated", async () => {
    const app = await deployed(sealed(1, keys(1)));
    expect(await app.refusal(sealed(2, keys(1, 2)))).toMatch(/^readers-first: The code writes key 2 of Encrypted.*$/);
    expect(await app.refusal(sealed(1, keys(1), "people"))).toMatch(/no longer reads context users/);
    for (const current of [1, 2]) await app.deploy(sealed(current, keys(1, 2)));
    expect(await app.refusal(sealed(2, keys(2)))).toMatch(/^old-data-opens: The code no longer reads key 1 .*$/);
    await app.deploy(sealed(2, keys(2)), "key 1 of Encrypted");
    expect(await app.refusal(sealed(2, keys(1, 2)))).toMatch(/^versions-are-fixed/);
  });

  test.each([
    ["always", (zlib: any) => zlib],
    ["above a size that no sample has", (zlib: any) => new ConditionalCompressor(zlib, 1024)],
  ])("a dictionary is added and rotated, where it compresses %s", async (_, wrap) => {
    const packed = (dictionary?: string, ...earlierDictionaries: string[]) =>
      format(chain(Json, wrap(Zlib.with({ dictionary, earlierDictionaries }))));
    const app = await deployed(packed());
    expect(await app.refusal(packed("a"))).toMatch(/^readers-first: .*among earlierDictionaries\.$/);
    for (const step of [packed(undefined, "a"), packed("a"), packed("a", "b"), packed("b", "a")])
      await app.deploy(step);
    // Adler-32 of "a".
    expect(await app.refusal(packed("b"))).toMatch(/^old-data-opens: .*reads dictionary 6422626 of Zlib.*$/);
    await app.deploy(packed("b"), "dictionary 6422626 of Zlib");
    expect(await app.refusal(format(chain(Json, wrap(Gzip))))).toMatch(/no longer reads layer Zlib/);
  });

  test("so is a dictionary of Compact", async () => {
    const [a, b] = ["a", "b"].map((key) =>
      Compact.train(Array.from({ length: 50 }, (_, i) => ({ name: "Ann", [key]: i }))),
    );
    const packed = (dictionary: any, ...earlierDictionaries: any[]) =>
      format(Compact.with({ dictionary, earlierDictionaries }));
    const app = await deployed(packed(a));
    expect(await app.refusal(packed(b, a))).toMatch(/^readers-first: .*dictionary \d+ of Compact.*$/);
    for (const step of [packed(a, b), packed(b, a)]) await app.deploy(step);
    expect(await app.refusal(packed(b))).toMatch(/^old-data-opens: .*dictionary \d+ of Compact.*$/);
  });

  test("a compressor that is added with no version is found", async () => {
    const app = await deployed(format(Json));
    expect(await app.refusal(format(chain(Json, Gzip)))).toMatch(/^old-data-opens.*\nreaders-first/);
    expect(await app.refusal(format(firstOf(chain(Json, Gzip), Json)))).toMatch(/^readers-first.*$/);
  });

  const cipher = new Encrypted(1, keys(1));
  test.each<[string, any, any]>([
    ["loses its compressor", chain(Json, Gzip), Json],
    ["loses its cipher", chain(Json, cipher), Json],
    ["loses its Base64", chain(Json, Base64), Json],
    ["gains a compression flag", chain(Json, Zlib), chain(Json, new ConditionalCompressor(Zlib, 1024))],
    ["changes its order", chain(Json, cipher, Zlib), chain(Json, Zlib, cipher)],
  ])("a stack that %s is read before it is written", async (_, before, after) => {
    const app = await deployed(format(before));
    expect(await app.refusal(format(firstOf(after, before)))).toMatch(/^readers-first: The code writes through \[Json/);
    for (const coder of [firstOf(before, after), firstOf(after, before)]) await app.deploy(format(coder));
  });

  test("the lock owes nothing to the key, to chance or to the runtime's compressor", async () => {
    const app = await deployed(format(chain(Json, Brotli, new Encrypted(1, keys(1)))));
    expect(JSON.parse(app.text()).formats.users).toEqual({
      parts: {
        "format Json": "written",
        "key 1 of Encrypted": "written",
        "layer Brotli": "written",
        "layer Encrypted": "written",
      },
      stacks: ["Json, Brotli, Encrypted"],
      payloads: [
        {
          id: expect.any(String),
          loadsAs: "{ name: 'Ann' }",
          holds: ["format Json", "key 1 of Encrypted", "layer Brotli", "layer Encrypted"],
          base64: btoa('<Encrypted key 1><Brotli>{"name":"Ann"}'),
        },
      ],
    });
  });
});

describe("caches", () => {
  const cached = (options: object) => ({ cache: () => new Cache(new MemoryStore(), options), samples: [ann] });

  test("one takes over bare JSON, readers first", async () => {
    const app = await deployed(format(Json));
    expect(await app.refusal(cached({ legacy: Json }))).toMatch(/^readers-first/);
    await app.deploy(cached({ legacy: Json, writeLegacy: true }));
    await app.deploy(cached({ legacy: Json, expiresIn: 60 }));
    expect(await app.refusal(cached({}))).toMatch(/^old-data-opens: The code no longer reads format Json.*$/);
    await app.deploy(cached({}), "format Json");
  });

  test("the deploy that upgrades writes the earlier entry format, and the next the later one", async () => {
    const app = await deployed(cached({ writeFormat: 1 }));
    await app.deploy(cached({}));
  });

  test("Rails' cache is checked too", async () => {
    const app = await deployed({ cache: new RailsCache(new MemoryStore()), samples: [ann] });
    expect(await app.refusal(cached({}))).toMatch(/no longer reads layer RailsCache/);
  });

  test("Rails' formats all read each other, and pin no bytes of the runtime's zlib", async () => {
    const app = releases();
    for (const format of [6.1, 7.0, 7.1, 6.1] as const) {
      const cache = new RailsCache(new MemoryStore(), { coder: RailsCacheCoder.with({ format }) });
      await app.deploy({ cache, samples: [{ name: "Ann".repeat(1000) }] });
    }
    const { payloads } = JSON.parse(app.text()).formats.users;
    expect(payloads.map(({ base64 }) => atob(base64).includes("Ann".repeat(1000)))).toEqual([true, true, true]);
  });

  test("its coder is checked", async () => {
    const app = await deployed(cached({ coder: Json }));
    expect(await app.refusal(cached({ coder: MessagePack }))).toMatch(/no longer reads layer Cache > format Json/);
  });
});

describe("coders with no description", () => {
  const salted = (separator: string) => ({
    dump: (value: unknown) => randomUUID() + separator + JSON.stringify(value),
    load: (text: string) => JSON.parse(text.split(separator)[1]),
  });

  test("one whose bytes are new each time is pinned once, and still checked", async () => {
    const app = await deployed(format(salted("|")));
    const first = app.text();
    await app.deploy(format(salted("|")));
    expect(app.text()).toBe(first);
    expect(await app.refusal(format(salted("#")))).toMatch(/^old-data-opens: The payload .* no longer loads/);
  });

  test("so is one of Rails' encrypted messages", async () => {
    const message = format(new MessageEncryptor(Buffer.alloc(32)));
    await (await deployed(message)).deploy(message);
  });

  test("JSON gives way to Json, which writes the same bytes", async () => {
    await (await deployed(format(JSON))).deploy(format(Json));
  });

  test("a sample that does not come back is found", async () => {
    expect(await releases().check(format(JSON, ann, { at: new Date(0) }), { update: true })).toMatchObject([
      {
        name: "users",
        rule: "values-come-back",
        message: expect.stringMatching(/^Sample 2 comes back as \{ at: '1970/),
      },
    ]);
  });
});

describe("the lock", () => {
  test("it lacks a new sample until it is updated, and keeps the old one", async () => {
    const app = await deployed(format(Json));
    expect(await app.check(format(Json, [1]))).toMatchObject([
      { rule: "lock-is-current", message: expect.stringContaining("the payload of sample 1") },
    ]);
    await app.deploy(format(Json, [1]));
    expect(JSON.parse(app.text()).formats.users.payloads.map(({ text }) => text)).toEqual(['{"name":"Ann"}', "[1]"]);
  });

  test.each([Compact, RichJson])("it holds no stack trace of an error in a sample (%#)", async (coder) => {
    const failure = () => new AggregateError([new TypeError("inner")], "outer", { cause: new Error("cause") });
    const app = await deployed(format(coder, { error: failure() }));
    const error = failure();
    expect(await app.check(format(coder, { error }))).toEqual([]);
    expect(error.stack).toContain("check.test.ts");
  });

  test("a payload that is deleted from it is found, and one that is retired is not", async () => {
    const app = await deployed(format(Json, ann, [1]));
    const edited = JSON.parse(app.text());
    const { id } = edited.formats.users.payloads.pop();
    writeFileSync(app.lock, JSON.stringify(edited));
    expect(await app.refusal(format(Json))).toMatch(
      `old-data-opens: The payload ${id} ([1]) was deleted from the lock`,
    );
    copyFileSync(app.base, app.lock);
    await app.deploy(format(Json), id);
  });

  test("a format leaves only by being retired", async () => {
    const { lock, base } = await deployed(format(Json));
    const renamed: any = { people: format(Json) };
    expect(await checkFormats(renamed, { lock, update: true })).toMatchObject([
      { name: "users", rule: "old-data-opens" },
    ]);
    expect(await checkFormats(renamed, { lock, retire: ["users"] })).toEqual([]);
    expect(await checkFormats(renamed, { lock, base })).toEqual([]);
  });

  test.each([
    ["users", "still has this format"],
    ["users: format Json", "still reads it"],
    ["users: format Yaml", "no such thing"],
  ])("%s cannot be retired", async (what, message) => {
    await expect((await deployed(format(Json))).check(format(Json), { retire: [what] })).rejects.toThrow(message);
  });

  test.each<[string, (text: string) => string]>([
    ["is not JSON", () => ""],
    ["is not JSON", (text) => text.slice(0, -9)],
    ["merge conflict", (text) => `<<<<<<< HEAD\n${text}`],
    ["not a lock file", () => "{}"],
    ["users is incomplete", (text) => text.replace('"payloads"', '"pay"')],
    ["was edited", (text) => text.replace('\\"Ann', '\\"Bob')],
    ["later release", (text) => text.replace('"packrailLock": 1', '"packrailLock": 2')],
  ])("damage is an error, also in an update or a base: %s", async (message, damage) => {
    const app = await deployed(format(Json));
    writeFileSync(app.lock, damage(app.text()));
    for (const options of [{}, { update: true }, { lock: app.base, base: app.lock }])
      await expect(app.check(format(Json), options)).rejects.toThrow(message);
  });

  test("it may have a byte-order mark and Windows' line ends", async () => {
    const app = await deployed(format(Json));
    writeFileSync(app.lock, `\ufeff${app.text().replaceAll("\n", "\r\n")}`);
    expect(await app.check(format(Json))).toEqual([]);
  });

  test("a missing lock or base is an error, as is a format with no sample", async () => {
    const app = releases();
    await expect(app.check(format(Json))).rejects.toThrow(/no lock file .* --update/);
    await expect(app.check(format(Json), { update: true, base: app.base })).rejects.toThrow("no lock file");
    await expect(app.check({ coder: Json, samples: [] }, { update: true })).rejects.toThrow("needs samples");
    await expect(checkFormats({}, { lock: app.lock, update: true })).rejects.toThrow("no format");
  });
});
