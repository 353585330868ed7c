import { type } from "arktype";
import {
  allowNil,
  CodecFactory,
  chain,
  firstOf,
  Json,
  javascriptTypes,
  missOnError,
  noteLoss,
  SingleBytePrefixVersion,
  TranslateErrors,
  TypedStruct,
  upgrading,
  validated,
  Yaml,
} from "packrail";
import { Encrypted } from "packrail/crypto";
import { Plist } from "packrail/plist";
import * as valibot from "valibot";
import { describe, expect, test, vi } from "vitest";
import { z } from "zod";
import { sweepList, whyNotMigrated } from "../support/sweep.js";

const codec = CodecFactory.build(javascriptTypes);
const from = (old) => new SingleBytePrefixVersion(1, { 0: old, 1: codec }, { unprefixed: 0 });
const v = from(Json);
const withVat = '{"id":1,"vatId":"DE1"}';
const idOnly = z.object({ id: z.number() });

describe("a schema", () => {
  test.each([
    ["Zod", idOnly],
    ["Valibot", valibot.object({ id: valibot.number() })],
    ["ArkType", type({ id: "number", "+": "delete" })],
    ["one that changes its input", { "~standard": { validate: (value) => delete value.vatId && { value } } }],
  ])("%s: a stripped member is reported, and its row is left alone", async (_, schema: any) => {
    const { stored, problems, report } = await sweepList([withVat, '{"id":2}'], validated(schema, v));
    expect(stored).toEqual([withVat, v.dump({ id: 2 })]);
    expect(problems).toEqual({ 0: expect.stringContaining('"vatId"') });
    expect(report).toMatchObject({ rewritten: 1, unwritable: 1 });
  });

  test.each([false, true])("strips nothing while a key is rotated (refresh: %s)", async (refresh) => {
    const keys = { 1: Buffer.alloc(32, 1), 2: Buffer.alloc(32, 2) };
    const old = new Encrypted(1, keys).dump(withVat);
    const { stored, report } = await sweepList([old], validated(idOnly, chain(Json, new Encrypted(2, keys))), {
      refresh,
    });
    expect([stored, report.unwritable]).toEqual([[old], 1]);
  });

  test("may lose what an upgrade function has left out", async () => {
    const coder = validated(idOnly, from(upgrading(Json, ({ id }: any) => ({ id }))));
    expect((await sweepList([withVat], coder)).stored).toEqual([v.dump({ id: 1 })]);
  });

  test.each([
    ['{"a":[{"id":1},{"id":2,"b":null}]}', z.object({ a: z.array(idOnly) }), '"a[1].b"'],
    ['{"id":1,"__proto__":{"b":1}}', idOnly, '"__proto__"'],
    ['{"n":"many"}', z.object({ n: z.number().catch(0) }), '"n"'],
    ['{"n":" x "}', z.object({ n: z.string().trim() }), '"n"'],
    ['{"n":"12345678901234567890"}', z.object({ n: z.coerce.number() }), '"n"'],
    ['{"at":"2024-01-02T03:04:05.123456Z"}', z.object({ at: z.coerce.date() }), '"at"'],
    ['{"at":"soon"}', z.object({ at: z.coerce.date().catch(new Date(0)) }), '"at"'],
    ['{"at":null}', z.object({ at: z.coerce.date() }), '"at"'],
    ['{"n":null}', z.object({ n: z.coerce.number() }), '"n"'],
    ['{"n":null}', z.object({ n: z.coerce.string() }), '"n"'],
    ['{"at":"Room 12"}', z.object({ at: z.coerce.date() }), '"at"'],
    ['{"at":"2024-02-30"}', z.object({ at: z.coerce.date() }), '"at"'],
    ['{"at":"2024-01-02T03:04:05"}', z.object({ at: z.coerce.date() }), '"at"'],
    ['{"to":"home"}', z.object({ to: z.instanceof(URL).catch(new URL("https://example.com")) }), '"to"'],
    ['{"file":"text"}', z.object({ file: z.instanceof(Uint8Array).catch(new Uint8Array()) }), '"file"'],
    ["[1,2,3]", z.array(z.number()).transform((list) => list.slice(0, 2)), '"[2]"'],
    ['{"admin":true}', z.object({ active: z.boolean().default(true) }), '"admin"'],
  ])("%s is left alone", async (text, schema: any, path) => {
    const { stored, problems } = await sweepList([text], validated(schema, v));
    expect([stored, problems]).toEqual([[text], { 0: expect.stringContaining(path) }]);
  });

  test("is followed into maps, and round a cycle", async () => {
    const cyclic = CodecFactory.build(javascriptTypes, { references: true });
    const node: any = { id: 1 };
    node.self = node;
    expect(await whyNotMigrated(cyclic.dump(node), validated(z.looseObject({ id: z.number() }), cyclic), cyclic)).toBe(
      undefined,
    );
    const map = codec.dump(new Map([["k", { id: 1, b: 2 }]]));
    expect(await whyNotMigrated(map, validated(z.map(z.string(), idOnly), codec), codec)).toContain('"k.b"');
  });

  test("strips nothing as the type of a struct's field", async () => {
    const codecFor = (owner) => {
      class Order extends TypedStruct("Order", { owner }) {}
      return { Order, ...CodecFactory.build([Order]) };
    };
    const [wide, narrow] = [codecFor(z.looseObject({})), codecFor(idOnly)];
    const stored = (owner) => wide.dump(new wide.Order({ owner }));
    expect(await whyNotMigrated(stored({ id: 1, vatId: "DE1" }), narrow)).toContain('"vatId"');
    expect(await whyNotMigrated(stored({ id: 1 }), narrow)).toBe(undefined);
  });

  test.each([
    ["2024-02-29", z.coerce.date()],
    ["2024-02-29T00:30:00.120000+05:30", z.coerce.date()],
    ["Thu, 29 Feb 2024 03:04:05 GMT", z.coerce.date()],
    ["https://example.com", z.union([z.instanceof(URL), z.string().transform((text) => new URL(text))])],
    ["/a+/", z.union([z.instanceof(RegExp), z.string().transform((text) => new RegExp(text.slice(1, -1)))])],
  ])("may turn %s into an instance", async (text, schema: any) => {
    const { stored } = await sweepList([JSON.stringify(text)], validated(schema, v));
    expect(stored).toEqual([v.dump(schema.parse(text))]);
  });

  test("may give its default to a struct's field that was left out", async () => {
    const codecFor = (plan) => {
      class Account extends TypedStruct("Account", { plan }) {}
      return { Account, ...CodecFactory.build([Account]) };
    };
    const before = codecFor(z.string().optional());
    const stored = before.dump(new before.Account({} as any));
    expect(await whyNotMigrated(stored, codecFor(z.string().default("free")))).toBe(undefined);
  });

  test("may fill in defaults, and give a value another type", async () => {
    const schema = z.object({ n: z.coerce.number(), at: z.coerce.date(), plan: z.string().default("free") });
    const { stored } = await sweepList(['{"n":"5","at":"1970-01-01T00:00:00.005Z"}'], validated(schema, v));
    expect(v.load(stored[0])).toEqual({ n: 5, at: new Date(5), plan: "free" });
  });
});

describe("a damaged payload", () => {
  const lenient = {
    dump: Json.dump,
    load: (text) => (String(text).endsWith("}") ? Json.load(text) : undefined),
  };

  test.each([
    ["missOnError as a version", from(missOnError(Json))],
    ["missOnError around the versions", missOnError(v)],
    ["missOnError under a default", from(upgrading(missOnError(Json), (value) => value ?? {}))],
    ["missOnError in firstOf", from(firstOf(missOnError(Json), codec))],
    ["a coder of one's own that gives undefined", from(lenient)],
  ])("is unreadable through %s", async (_, coder) => {
    const { stored, report } = await sweepList(['{"id":1,"va', withVat], coder);
    expect(stored).toEqual(['{"id":1,"va', v.dump(JSON.parse(withVat))]);
    expect(report).toMatchObject({ unreadable: 1, rewritten: 1 });
  });

  test("is not one that only a failed attempt of firstOf missed", async () => {
    const coder = from(firstOf(validated(idOnly, missOnError(Json)), Yaml));
    expect((await sweepList(["id: 1"], coder)).stored).toEqual([v.dump({ id: 1 })]);
  });
});

describe("digits", () => {
  const real = (text) => `<plist><real>${text}</real></plist>`;
  const rounded = ["12345678901234567.89", "9007199254740993.0", "0.1234567890123456789", "1.0e-400"];

  test.each(rounded)("of %s are not rounded away", async (text) => {
    for (const coder of [Json, Json.with({ exact: true }), Yaml, JSON, new TranslateErrors(JSON)])
      expect(await whyNotMigrated(`{"amount": ${text}}`, coder, Json)).toContain("digits");
    expect(await whyNotMigrated(real(text), Plist)).toContain("digits");
  });

  test.each(["1.50", "0.30000000000000004", "1.0e+22", "-0.0", "5.0e-324", "100.0"])(
    "of %s are all kept",
    async (text) => {
      for (const coder of [Json, Yaml, JSON]) expect(await whyNotMigrated(`[${text}]`, coder, codec)).toBe(undefined);
    },
  );

  test("that Apple prints of every real are no loss", async () => {
    expect(await whyNotMigrated(real("0.10000000000000001"), Plist)).toBe(undefined);
  });

  test("of a wide integer are not lost to a float's tag, or to the built-in JSON, nor is a repeated key", async () => {
    expect(await whyNotMigrated("!!float 9007199254740993", Yaml)).toContain("digits");
    expect(await whyNotMigrated("[9007199254740993]", JSON, codec)).toContain("digits");
    expect(await whyNotMigrated("[100000000000000000000]", JSON, codec)).toBe(undefined);
    expect(await whyNotMigrated('{"a":1,"a":2}', JSON, codec)).toContain('"a"');
  });
});

test("noteLoss, in a coder of one's own, leaves the payload alone", async () => {
  const load = vi.fn(() => noteLoss("a comment") ?? 1);
  expect(await whyNotMigrated("1 # one", { dump: String, load }, Json)).toBe(
    "Loading discards a comment, which a rewrite would lose",
  );
});

test("a value that dumps as null is reported, and write is not given null", async () => {
  const { stored, report } = await sweepList(["null", null], allowNil(v));
  expect(stored).toEqual(["null", null]);
  expect(report).toMatchObject({ unwritable: 1, skipped: 1 });
});
