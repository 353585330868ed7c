// Small inputs that ask for huge work. It prints how each ended, and is run under a 256 MB heap.
import zlib, { deflateSync, gzipSync } from "node:zlib";
import { Brotli, CodecFactory, Compact, Gzip, Json, MessagePack, rubyTypes, Struct, Yaml, Zlib, Zstd } from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Jsonish } from "packrail/jsonish";
import { Marshal, parse } from "packrail/marshal";
import { Plist } from "packrail/plist";
import { PackedObject, RailsCacheCoder, RailsMessagePack } from "packrail/rails";

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const codec = CodecFactory.build(rubyTypes);
const deep = 200_000;
const zeros = Buffer.alloc(300 * 2 ** 20);
const [zlibBomb, gzipBomb] = [deflateSync, gzipSync].map((compress) => compress(zeros, { level: 1 }));
const digits = "9".repeat(2_000_000);
const aliases = Array.from({ length: 30 }, (_, i) => `- &a${i + 1} [*a${i}, *a${i}]\n`).join("");
const doubling = Yaml.load(`- &a0 [x]\n${aliases}`);
const merges = `- &m {${Array.from({ length: 2000 }, (_, i) => `k${i}: 1`)}}\n${"- {<<: *m}\n".repeat(2000)}`;
const colliding = Array.from({ length: 20_000 }, (_, i) => BigInt(i + 1) << 64n);
const binaryPlist = Plist.with({ format: "binary" });

/** A list of the colliding integers, since no Set of them can be built in time, with its marker changed to a set's. */
function collidingPlistSet() {
  const bytes = binaryPlist.dump(colliding);
  bytes[8] = 0xcf;
  return bytes;
}

/** The same in Compact, where a type's code goes before the list. */
function collidingCompactSet() {
  const texts = colliding.map(String);
  const members = texts.map(({ length }) => `ef0a${(0x40 + length).toString(16)}`);
  return compact(`ef09${counted(0xed, texts.length)}${members.join("")}`, texts.join(""));
}

/** An extension whose body is this header, then each colliding integer followed by `after`. */
function collidingExtension(code, header, after = "") {
  const body = Buffer.concat([hex(header), ...colliding.flatMap((key) => [codec.dump(key), hex(after)])]);
  return Buffer.concat([hex(`c9${body.length.toString(16).padStart(8, "0")}${code}`), body]);
}

const varint = (number) => (number < 128 ? [number] : [(number % 128) + 128, ...varint(Math.floor(number / 128))]);
const counted = (tag, number) => Buffer.of(tag, ...varint(number)).toString("hex");

/** A payload of Compact with these values, in hex, and this narrow text. */
function compact(values, text = "") {
  const bytes = hex(values);
  return Buffer.concat([
    Buffer.of(0xf7, 0x10, ...varint(bytes.length), ...varint(text.length)),
    bytes,
    Buffer.from(text),
  ]);
}

const longShape = `${counted(0xe1, 4002)}${counted(0xa0, 31)}${"61".repeat(4000)}`;
const sharing = Compact.with({ references: true });

const loads = {
  "deep Compact arrays": [Compact, compact("b1".repeat(deep))],
  "deep Compact objects": [Compact, compact(`e1020161${"c0".repeat(deep)}`)],
  "deep Compact types": [Compact, compact("ef56".repeat(deep))],
  "deep Compact variants": [Compact, compact("f054".repeat(deep))],
  "deep Compact errors": [Compact, compact("f05400b2".repeat(deep))],
  "deep Compact names": [sharing, compact("e201f1".repeat(deep))],
  "deep Compact marks": [sharing, compact("f1".repeat(deep))],
  "long Compact array": [Compact, compact("edffffff7f")],
  "long Compact object": [Compact, compact("e2ffffff7f")],
  "long Compact string": [Compact, compact("eaffffff7f")],
  "long Compact bytes": [Compact, compact("eeffffff7f")],
  "nested long Compact arrays": [Compact, compact(counted(0xed, 60_000).repeat(24_000))],
  "repeated Compact string": [
    Compact,
    compact(`${counted(0xed, deep + 1)}${counted(0xea, deep)}${"a000".repeat(deep)}`, "a".repeat(deep)),
  ],
  "repeated Compact shape": [Compact, compact(`${counted(0xed, deep + 1)}${longShape}00${"c000".repeat(deep)}`)],
  // Each object has the one name "1000", and the last is missing.
  "sparse Compact objects": [Compact, compact(`${counted(0xed, deep + 2)}e105043130303000${"c000".repeat(deep)}`)],
  "wide Compact integer": [Compact, compact(`ef0a${counted(0xea, digits.length)}`, digits)],
  "colliding Compact members": [Compact, collidingCompactSet()],
  "deep JSON": [Json, "[".repeat(deep) + "]".repeat(deep)],
  "deep JSONish": [Jsonish, "[".repeat(deep) + "]".repeat(deep)],
  "deep YAML": [Yaml, "[".repeat(deep)],
  "deep block YAML": [Yaml, "- ".repeat(deep)],
  "deep MessagePack": [MessagePack, hex("91".repeat(deep))],
  "deep Marshal": [Marshal, hex(`0408${"5b06".repeat(deep)}`)],
  "deep Marshal tree": [{ load: parse }, hex(`0408${"5b06".repeat(deep)}`)],
  "deep XML plist": [Plist, `<plist>${"<array>".repeat(deep)}`],
  "deep ASCII plist": [Plist, "(".repeat(deep)],
  "deep bytepack": [Bytepack, hex("9d0301".repeat(deep))],
  "long MessagePack array": [codec, hex("dd02000000")],
  "nested long MessagePack arrays": [codec, hex("dcffff".repeat(24_000))],
  "long Marshal array": [Marshal, hex("04085b04ffffff3f")],
  "long Marshal string": [Marshal, hex("04082204ffffff3f")],
  "long bytepack array": [Bytepack, hex("9d057fffffff")],
  "long binary plist": [
    Plist,
    hex(`62706c6973743030 af127fffffff 08 0000000000000101 0000000000000001 ${"0".repeat(16)} 000000000000000e`),
  ],
  "zlib bomb": [Zlib, zlibBomb],
  "gzip bomb": [Gzip, gzipBomb],
  "Brotli bomb": [Brotli, Brotli.with({ level: 2, limits: { maxBytes: zeros.length } }).dump(zeros)],
  ...(zlib.zstdCompressSync && {
    // Each block is 128 KiB of zeros, in four bytes.
    "zstd bomb of no declared size": [Zstd, hex(`28b52ffd 00 58 ${"02001000".repeat(100_000)} 010000`)],
    "zstd bomb of many frames": [Zstd, hex("28b52ffd 00 58 03001000".repeat(100_000))],
    "flood of empty zstd frames": [Zstd, hex("28b52ffd 20 00 010000".repeat(100_000))],
    "long zstd frame": [Zstd, hex("28b52ffd e0 ffffffffffffff7f 010000")],
    "wide zstd window": [Zstd, hex("28b52ffd 00 a8 010000")],
    "long skippable zstd frame": [Zstd, hex("502a4d18 ffffffff")],
  }),
  "cache entry bomb": [RailsCacheCoder, Buffer.concat([hex("001182 000000000000f0bf ffffffff"), zlibBomb])],
  "YAML merges": [Yaml, merges],
  "wide JSON integer": [Json, digits],
  "wide YAML integer": [Yaml, digits],
  "wide plist integer": [Plist, `<integer>${digits}</integer>`],
  "wide MessagePack integer": [codec, hex(`c9000f42410a00${"ff".repeat(1_000_000)}`)],
  "wide Marshal integer": [Marshal, hex(`04086c2b0320a107${"ff".repeat(1_000_000)}`)],
  "MessagePack exponent": [codec, Buffer.concat([hex("d804"), Buffer.from("9:0.1e9999999999")])],
  "YAML exponent": [Yaml, "!ruby/object:BigDecimal 9:0.1e9999999999"],
  "MessagePack year": [codec, hex("c70b0b cf7fffffffffffffff 0000")],
  "Rails day": [RailsMessagePack, hex("cc80 c70906 cf001fffffffffffff")],
  "colliding YAML keys": [Yaml, `{${colliding.slice(0, 10_000)}}`],
  "colliding YAML members": [Yaml, `!!set {${colliding.slice(0, 10_000)}}`],
  "colliding plist members": [Plist, collidingPlistSet()],
  "colliding MessagePack keys": [codec, collidingExtension("07", "de4e20", "c0")],
  "colliding MessagePack members": [codec, collidingExtension("09", "dc4e20")],
  "colliding Marshal keys": [
    Marshal,
    Buffer.concat([hex("04087b02204e"), ...colliding.flatMap((key) => [Marshal.dump(key).subarray(2), hex("30")])]),
  ],
  "dense YAML": [Yaml, `[${"1,".repeat(300_000)}]`],
  "dense block YAML": [Yaml, "a: b\n".repeat(300_000)],
  "long quoted YAML": [Yaml, `"${"a".repeat(20_000_000)}"`],
  "YAML of short lines": [Yaml, `|\n${" a\n".repeat(3_000_000)}`],
  "dense XML plist": [Plist, `<array>${"<true/>".repeat(2_000_000)}</array>`],
};
const treeFormats = {
  Json,
  Jsonish,
  MessagePack,
  codec,
  Compact,
  RailsMessagePack,
  Bytepack,
  Plist,
  "ASCII plist": Plist.with({ format: "ascii" }),
  "YAML without aliases": Yaml.with({ aliases: false }),
};

class Pair {}
const Branch = Struct("Branch", ["a", "b"]);
const tree = Yaml.with({ aliases: false, classes: [Pair, Branch] });

/** Thirty levels, each of which names the one before wherever its text has `*`. */
function doubled(text, coder = Yaml) {
  const levels = Array.from({ length: 30 }, (_, i) => `- &a${i + 1} ${text.replaceAll("*", `*a${i}`)}\n`);
  return coder.load(`- &a0 [x]\n${levels.join("")}`);
}

const listing = tree.with({ aliases: true });
const wide = `&a ${"9".repeat(100_000)}`;
const repeatedInteger = Yaml.load(`[${wide}${", *a".repeat(500)}]`);
const repeatedList = Yaml.load(`[&b [${wide}${", 1".repeat(40)}]${", *b".repeat(500)}]`);
const dumps = {
  "a repeated string in Compact": [Compact, Array(deep).fill("a".repeat(deep))],
  "aliases in symbol-named fields": [tree, doubled("!ruby/object:A\n  :a: *\n  :b: *")],
  "aliases in listed instances": [tree, doubled("!ruby/object:Pair {a: *, b: *}", listing)],
  "aliases in an array's variables": [tree, doubled("!ruby/array:Array {internal: [], ivars: {a: *, b: *}}")],
  "aliases in a set's variables": [tree, doubled("!ruby/object:Set {hash: {}, a: *, b: *}")],
  "aliases in ranges": [RailsMessagePack, doubled("!ruby/range {begin: *, end: *}")],
  "aliases in structs": [CodecFactory.build([Branch]), doubled("!ruby/struct:Branch {a: *, b: *}", listing)],
  "aliases in indifferent hashes": [codec, doubled("!ruby/hash:HashWithIndifferentAccess {1: *, 2: *}")],
  "shared packed objects": [RailsMessagePack, doubling.reduce((data) => new PackedObject("A", [data, data]), 1)],
  "a repeated wide integer in an XML plist": [Plist, repeatedInteger],
  "a repeated wide integer in an ASCII plist": [treeFormats["ASCII plist"], repeatedInteger],
  "a repeated wide integer in JSONish": [Jsonish, repeatedInteger],
  "a repeated list with a wide integer in JSONish": [Jsonish, repeatedList],
};

const attempts = [
  ...Object.entries(dumps).map(([name, [coder, value]]) => [name, () => coder.dump(value)]),
  ...Object.entries(loads).map(([name, [coder, payload]]) => [name, () => coder.load(payload)]),
  ...Object.entries(treeFormats).map(([name, coder]) => [
    `doubling aliases dumped to ${name}`,
    () => coder.dump(doubling),
  ]),
];

const results = attempts.map(([name, attempt]) => {
  const start = performance.now();
  let code = "accepted";
  try {
    attempt();
  } catch (error) {
    code = error.code ?? String(error);
  }
  return { name, code, milliseconds: performance.now() - start };
});
console.log(JSON.stringify(results));
