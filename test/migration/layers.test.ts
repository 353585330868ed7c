import { setImmediate } from "node:timers/promises";
import {
  allowNil,
  Base64,
  CodecFactory,
  CommentPrefixVersion,
  cast,
  chain,
  evolving,
  firstOf,
  Json,
  migrate,
  missOnError,
  PackError,
  SingleBytePrefixVersion,
  TranslateErrors,
  upgrading,
  validated,
  Zlib,
} from "packrail";
import { typeormColumn } from "packrail/adapters";
import { Encrypted } from "packrail/crypto";
import { expect, test } from "vitest";
import { z } from "zod";
import { sweepList } from "../support/sweep.js";

const versions = (current, inner: any = CodecFactory.build()) =>
  new SingleBytePrefixVersion(current, { 0: Json, 1: inner }, { unprefixed: 0 });
const keys = { 1: Buffer.alloc(32, 1), 2: Buffer.alloc(32, 2) };
const counts = (found) =>
  Object.fromEntries(Object.entries<any>(found).map(([version, { before, after }]) => [version, [before, after]]));

test.each<[string, (coder: any) => any]>([
  ["chain", (coder) => chain(coder, Zlib, Base64)],
  ["allowNil", allowNil],
  ["TranslateErrors", (coder) => new TranslateErrors(coder)],
  ["missOnError", missOnError],
  ["cast", cast],
  ["upgrading", (coder) => upgrading(coder, (value) => value)],
  ["validated", (coder) => validated(z.array(z.number()), chain(coder, Base64))],
  ["firstOf", (coder) => firstOf(coder, Base64)],
])("versions inside %s are swept and counted, in both directions", async (_, wrap) => {
  const [older, newer] = [wrap(versions(0)), wrap(versions(1))];
  const forth = await sweepList([older.dump([1]), newer.dump([2])], newer);
  expect(forth.stored).toEqual([newer.dump([1]), newer.dump([2])]);
  expect(counts(forth.report.versions)).toEqual({ 0: [1, 0], 1: [1, 2] });
  expect((await sweepList(forth.stored, older)).stored).toEqual([older.dump([1]), older.dump([2])]);
});

test("each layer is counted, and any that is old has its payload rewritten", async () => {
  const stack = (version, key) => chain(versions(version), new Encrypted(key, keys));
  const payloads = [stack(0, 1), stack(0, 2), stack(1, 1), stack(1, 2)].map((coder) => coder.dump([1]));
  const { report } = await sweepList(payloads, stack(1, 2));
  expect(report).toMatchObject({ rewritten: 3, skipped: 1, notLoaded: 1 });
  expect(report.layers.map((layer) => [layer.name, layer.currentVersion, counts(layer.versions)])).toEqual([
    ["SingleBytePrefixVersion", 1, { 0: [2, 0], 1: [2, 4] }],
    ["Encrypted", 2, { 1: [2, 0], 2: [2, 4] }],
  ]);
  expect(report.versions).toEqual(report.layers[0].versions);
});

test("a key inside the current version is found, also one that is gone", async () => {
  const stack = (key, ring: any = keys) => versions(1, chain(Json, new Encrypted(key, ring)));
  expect((await sweepList([stack(1).dump(1)], stack(2))).report.rewritten).toBe(1);
  expect((await sweepList([stack(1).dump(1)], stack(2, { 2: keys[2] }))).report.unreadable).toBe(1);
});

test("a payload that only firstOf's later coder reads is rewritten, and counts as no version", async () => {
  const coder = firstOf(chain(Json, new Encrypted(1, keys)), Json);
  const { stored, report } = await sweepList([Buffer.from("[1]")], coder);
  expect(counts(report.versions)).toEqual({ 1: [0, 1] });
  expect((await sweepList(stored, coder)).report.skipped).toBe(1);
});

test("a versioned coder of one's own is found inside a chain", async () => {
  const own = {
    currentVersion: 2,
    versionOf: (text) => Number(String(text)[0]),
    dump: (value) => `2${value}`,
    load: (text) => String(text).slice(1),
  };
  expect((await sweepList([btoa("1a"), btoa("2b")], chain(own, Base64))).stored).toEqual([btoa("2a"), btoa("2b")]);
});

test("a coder with no versions at any depth needs refresh", async () => {
  await expect(sweepList([], chain(Json, Zlib))).rejects.toThrow(/needs a versioned coder, or refresh/);
});

test("the report says that current payloads were not loaded, and its advice finds one that is unreadable", async () => {
  const payloads = [versions(1, CodecFactory.build([Symbol])).dump(Symbol.for("a")), null];
  const { report } = await sweepList(payloads, versions(1), { dryRun: true });
  expect(report).toMatchObject({ skipped: 2, notLoaded: 1, unreadable: 0 });
  expect(report.advice).toContain("{ refresh: true, dryRun: true }");
  const loaded = (await sweepList(payloads, versions(1), { refresh: true, dryRun: true })).report;
  expect([loaded.notLoaded, loaded.unreadable, loaded.advice]).toEqual([0, 1, undefined]);
});

test("a Base64 column's bare text is read through any wrapper, by its adapter and by a sweep", async () => {
  const wrapped = (current) => validated(z.array(z.number()), allowNil(versions(current)));
  expect(typeormColumn(wrapped(0), "base64").from("[1]")).toEqual([1]);
  expect(typeormColumn(allowNil(versions(0)), "base64").from("1234")).toBe(1234);
  const written: unknown[] = [];
  const write = (_, payload) => written.push(payload) > 0;
  await migrate({ storage: "base64", rows: [{ payload: "[1]" }], write }, wrapped(1));
  expect(written).toEqual([btoa("\x01\x91\x01")]);
});

test("inside a wrapper, an unprefixed version is written as Base64, which is all that 0.2.0 reads there", () => {
  expect(typeormColumn(validated(z.array(z.number()), versions(0)), "base64").to([1])).toBe(btoa("[1]"));
  // The bytes d1 ed 76, whose Base64 is also a JSON number.
  const binary = new SingleBytePrefixVersion(0, { 0: CodecFactory.build([]) }, { unprefixed: 0 });
  const column = typeormColumn(validated(z.number(), binary), "base64");
  expect([column.to(-4746), column.from("0e12")]).toEqual(["0e12", -4746]);
});

test("the writes under way are bounded in bytes", async () => {
  const payload = JSON.stringify("x".repeat(2 ** 21));
  let [underWay, most] = [0, 0];
  async function write() {
    most = Math.max(most, ++underWay);
    for (let turn = 0; turn < 3; turn++) await setImmediate();
    underWay--;
    return true;
  }
  const rows = Array.from({ length: 12 }, () => ({ payload }));
  const report = await migrate({ rows, write }, new CommentPrefixVersion(1, { 0: Json, 1: Json }));
  expect(report.rewritten).toBe(12);
  expect(most).toBeLessThanOrEqual(4);
});

test("a payload that the source cannot hold is unwritable, and the sweep goes on", async () => {
  const write = async ({ payload }) => payload === "2" || Promise.reject(new PackError("Too long"));
  const report = await migrate({ rows: [{ payload: "1" }, { payload: "2" }], write }, versions(1));
  expect(report).toMatchObject({ complete: true, unwritable: 1, rewritten: 1 });
});

test("a version inside the data is swept in both directions, and counted beside the key", async () => {
  const User = evolving(z.object({ mail: z.string() })).to(z.object({ email: z.string() }), {
    up: ({ mail }) => ({ email: mail }),
    down: ({ email }) => ({ mail: email }),
  });
  const cipher = new Encrypted(2, keys);
  const texts = ['{"mail":"a"}', '{"_v":2,"email":"b"}', '{"mail":"c","vatId":"DE1"}', '{"_v":3}'];
  const opened = ({ stored }) => stored.map((payload) => cipher.load(payload).toString());
  const forth = await sweepList(texts.map(new Encrypted(1, keys).dump), chain(User, Json, cipher));
  expect(opened(forth)).toEqual(['{"_v":2,"email":"a"}', ...texts.slice(1)]);
  expect(forth.report.layers.map(({ name, versions }) => [name, counts(versions)])).toEqual([
    ["evolving", { 1: [2, 1], 2: [1, 2], 3: [1, 1] }],
    ["Encrypted", { 1: [4, 2], 2: [0, 2] }],
  ]);
  const back = await sweepList(forth.stored, chain(User.writing(1), Json, cipher));
  expect(opened(back)).toEqual(['{"mail":"a"}', '{"mail":"b"}', ...texts.slice(2)]);
});
