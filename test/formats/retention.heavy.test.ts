import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import {
  Base64,
  CodecFactory,
  CommentPrefixVersion,
  Compact,
  chain,
  Json,
  MessagePack,
  RubyObject,
  Utf8,
  Yaml,
  Zlib,
} from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Jsonish } from "packrail/jsonish";
import { Marshal } from "packrail/marshal";
import { Plist } from "packrail/plist";
import { expect, test } from "vitest";

setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");

const SIZE = 2 ** 22;
const KEY = "a key long enough to be a slice";
const TEXT = "a text long enough to be a slice";

function liveBytes() {
  // Buffers are freed by the collection after the one that finds them dead.
  for (let i = 0; i < 3; i++) collect();
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

/** A Map, where a format keeps the order of keys, since an object makes its own copies of them. */
const value = (size) => [
  new Map([
    [KEY, TEXT],
    ["1", 1],
  ]),
  "filler ".repeat(size / 7),
  2n ** 62n,
];
const plain = (size) => value(size).with(0, { [KEY]: TEXT });
const exact = { exact: true };

test.each([
  ["CodecFactory", CodecFactory.build([], exact), value],
  ["MessagePack", MessagePack, plain],
  ["Compact", Compact, value],
  ["Marshal", Marshal.with(exact), value],
  ["Bytepack", Bytepack.with(exact), value],
  ["Json", Json, plain],
  ["Jsonish", Jsonish, plain],
  ["Yaml", Yaml.with(exact), value],
  ["XML Plist", Plist.with({ ...exact, sortKeys: false }), value],
  ["ASCII Plist", Plist.with({ ...exact, format: "ascii", sortKeys: false }), value],
  ["binary Plist", Plist.with({ ...exact, format: "binary" }), value],
  [
    "CommentPrefixVersion",
    new CommentPrefixVersion(1, { 1: chain(Json, Utf8, Base64) }),
    (size) => plain(size).slice(0, 2),
  ],
  ["Base64 with a line break", chain(Marshal, { ...Base64, dump: (bytes) => `${Base64.dump(bytes)}\n` }), plain],
  ["Zlib", chain(Json, Zlib), plain],
])("%s: nothing keeps a large payload alive, not even strings loaded from it", (_, { dump, load }, make) => {
  const firstEntry = (size) => {
    const [hash] = load(dump(make(size)));
    return [...(hash instanceof Map ? hash : Object.entries(hash))][0];
  };
  // Makes the buffer that stays between dumps.
  firstEntry(100_000);
  const before = liveBytes();
  const entry = firstEntry(SIZE);
  expect(liveBytes() - before).toBeLessThan(SIZE / 4);
  expect(entry).toEqual([KEY, TEXT]);
});

test.each([
  ["Marshal", Marshal],
  ["Yaml", Yaml.with({ permittedClasses: ["Shop::LongClassName"] })],
  ["Jsonish", Jsonish],
])("%s: nor does the name of a class", (_, { dump, load }) => {
  const nameFrom = (size) => load(dump(plain(size).with(0, new RubyObject("Shop::LongClassName", {}))))[0].className;
  nameFrom(100_000);
  const before = liveBytes();
  const name = nameFrom(SIZE);
  expect(liveBytes() - before).toBeLessThan(SIZE / 4);
  expect(name).toBe("Shop::LongClassName");
});

test.each([
  ["Compact", Compact],
  ["Jsonish", Jsonish],
  ["Yaml", Yaml],
  ["XML Plist", Plist],
  ["ASCII Plist", Plist.with({ format: "ascii" })],
])("%s: a dump keeps neither its value nor its payload", (_, { dump }) => {
  const sizeOf = (size) => dump(":a <b>\n".repeat(size / 7)).length;
  sizeOf(100_000);
  const before = liveBytes();
  expect(sizeOf(SIZE)).toBeGreaterThan(SIZE);
  expect(liveBytes() - before).toBeLessThan(SIZE / 4);
});
