const { readFileSync } = require("node:fs");
const { deserialize, serialize } = require("node:v8");
const { CodecFactory, Json, javascriptTypes, MessagePack, Yaml } = require("packrail");
const { Bytepack } = require("packrail/bytepack");
const { Jsonish } = require("packrail/jsonish");
const { Marshal } = require("packrail/marshal");
const { Plist } = require("packrail/plist");
const { RailsMessagePack } = require("packrail/rails");
const { runChecks } = require("./checks.cjs");

const codec = CodecFactory.build(javascriptTypes);
/** Node's own modules make their values outside Jest's sandbox. */
const madeByNode = (value) => deserialize(serialize(value));

test("released payloads open, and are written the same", async () => {
  expect((await runChecks({ hasNode: true })).failed).toEqual([]);
});

const plain = { list: [1, "é"], nested: {} };
const timed = { ...plain, at: new Date(5000) };
const rich = { ...timed, set: new Set([1]), map: new Map([[1, 2]]) };

test.each([
  ["Json", Json, plain],
  ["MessagePack", MessagePack, timed],
  ["CodecFactory", codec, { ...rich, pattern: /a/g, floats: Float32Array.of(1) }],
  ["Yaml", Yaml, rich],
  ["Marshal", Marshal, rich],
  ["RailsMessagePack", RailsMessagePack, rich],
  ["Plist", Plist, timed],
  ["Bytepack", Bytepack, timed],
  ["Jsonish", Jsonish, timed],
])("%s takes values from inside and outside the sandbox alike", (_, { dump, load }, value) => {
  const foreign = madeByNode(value);
  expect(foreign instanceof Object).toBe(false);
  expect(dump(foreign)).toEqual(dump(value));
  expect(load(dump(foreign))).toEqual(value);
});

test("the codec gives back the sandbox's own types", () => {
  expect(codec.load(codec.dump(madeByNode(rich)))).toStrictEqual(rich);
  expect(codec.load(codec.dump(Buffer.from("hi")))).toStrictEqual(Buffer.from("hi"));
  expect.assertions(3);
  try {
    readFileSync("absent");
  } catch (error) {
    expect(codec.load(codec.dump(error))).toMatchObject({ code: "ENOENT", message: error.message });
  }
});

test("dates come back under fake timers", () => {
  jest.useFakeTimers({ now: 5000 });
  const loaded = codec.load(codec.dump(new Date()));
  jest.useRealTimers();
  expect(loaded).toEqual(new Date(5000));
});
