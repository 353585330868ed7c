// Compact, RichJson and Lz4 in inspect and convert.

import { Compact, chain, evolving, Json, Lz4, RichJson } from "packrail";
import { expect, test } from "vitest";
import { z } from "zod";
import { fileOf, inspected, packrail, user } from "./support.js";

const order = { id: 12n, placedAt: new Date(5), tags: new Set(["gift"]) };
const users = Array.from({ length: 20 }, (_, id) => user(id));
const dictionary = Compact.train(users);

class Money {
  cents = 5;
}

test.each([
  ["Compact", Compact],
  ["RichJson", RichJson],
  ["LZ4, Compact", chain(Compact, Lz4)],
  ["LZ4, RichJson", chain(RichJson, Lz4)],
])("%s is shown with its types", async (names, coder) => {
  expect(await inspected(coder.dump(order))).toMatchObject({ status: 0, names });
  expect((await packrail("inspect", coder.dump(order))).out).toMatch(/placedAt: Date\(1970.*tags: Set \(1\)/s);
});

test.each([
  ["Compact", Compact.with({ dictionary })],
  ["LZ4, JSON", chain(Json, Lz4.with({ dictionary }))],
])("%s asks for its dictionary, and takes no other", async (names, coder) => {
  const payload = coder.dump(user(99));
  const other = ["-d", fileOf(Compact.train(users.slice(0, 2)))];
  for (const flags of [[], other])
    expect(await inspected(payload, flags)).toMatchObject({ status: 1, error: { code: "DICTIONARY_MISSING" } });
  expect(await inspected(payload, [...other, "-d", fileOf(dictionary)])).toMatchObject({ names, value: user(99) });
});

test.each([
  ["compact", Compact.with({ types: [Money], dictionary })],
  ["rich-json", RichJson.with({ types: [Money] })],
])("a class that the command lacks is shown in %s, and is a loss to convert", async (format, coder) => {
  const [payload, flags] = [coder.dump({ total: new Money() }), ["-d", fileOf(dictionary)]];
  expect((await packrail(["inspect", ...flags], payload)).out).toMatch(/total: Money .*\n.*cents: 5/);
  const convert = ["convert", "--from", format, "--to", format, ...flags];
  expect(await packrail(convert, payload)).toMatchObject({ status: 1, error: expect.stringContaining('"Money"') });
});

test.each([
  ["Compact", Compact.dump(order).subarray(0, -3)],
  ["LZ4", Lz4.dump("some text").subarray(0, 5)],
  ["LZ4", Lz4.dump("some text").subarray(0, -1)],
  ["RichJson", RichJson.dump(order).replace("1970", "soon")],
])("damage in %s is named", async (names, payload) => {
  expect(await inspected(payload)).toMatchObject({ status: 1, names, stderr: expect.stringContaining("damaged") });
});

test("JSON that only mentions the reserved member is plain JSON", async () => {
  expect((await inspected(JSON.stringify({ a: "$packrail", b: '"$packrail":' }))).names).toBe("JSON");
});

test("redis-cli's line feed after Compact is left out", async () => {
  expect(await inspected(Buffer.concat([Compact.dump(user(1)), Buffer.from("\n")]))).toMatchObject({
    status: 0,
    value: user(1),
  });
});

test("converting keeps types, and leaving them takes --lossy", async () => {
  const { out } = await packrail("convert --to rich-json", Compact.dump(order));
  expect(RichJson.load(out)).toEqual(order);
  expect(Compact.load((await packrail("convert --to compact", out)).bytes)).toEqual(order);
  expect(await packrail("convert --to json", out)).toMatchObject({ status: 1, out: "" });
  expect((await packrail("convert --to json --lossy", out)).out).toBe(
    '{"id":12,"placedAt":"1970-01-01T00:00:00.005Z","tags":["gift"]}\n',
  );
});

test("the version that evolving wrote is pointed out, and is kept", async () => {
  const Names = evolving(z.string()).to(z.array(z.string()), { up: (name) => [name] });
  const payload = chain(Names, Compact).dump(["Ann"]);
  expect((await inspected(payload)).notes).toEqual([expect.stringContaining("version 2, and _value is the data")]);
  expect(chain(Names, RichJson).load((await packrail("convert --to rich-json", payload)).out)).toEqual(["Ann"]);
  expect(await inspected('{"_v":"beta"}')).not.toHaveProperty("notes");
});
