// Small inputs that ask for huge work. It prints how each ended, and is run under a 256 MB heap.
import { deflateSync, gzipSync } from "node:zlib";
import { CodecFactory, Gzip, Json, MessagePack, rubyTypes, Yaml, Zlib } from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Jsonish } from "packrail/jsonish";
import { Marshal, parse } from "packrail/marshal";
import { Plist } from "packrail/plist";
import { RailsCacheCoder, RailsMessagePack } from "packrail/rails";

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const codec = CodecFactory.build(rubyTypes);
const deep = 200_000;
const zeros = Buffer.alloc(300 * 2 ** 20);
const [zlibBomb, gzipBomb] = [deflateSync, gzipSync].map((compress) => compress(zeros, { level: 1 }));
const digits = "9".repeat(2_000_000);
const aliases = Array.from({ length: 30 }, (_, i) => `- &a${i + 1} [*a${i}, *a${i}]\n`).join("");
const doubling = Yaml.load(`- &a0 [x]\n${aliases}`);
const merges = `- &m {${Array.from({ length: 2000 }, (_, i) => `k${i}: 1`)}}\n${"- {<<: *m}\n".repeat(2000)}`;

const loads = {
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
};
const treeFormats = {
  Json,
  Jsonish,
  MessagePack,
  codec,
  RailsMessagePack,
  Bytepack,
  Plist,
  "ASCII plist": Plist.with({ format: "ascii" }),
  "YAML without aliases": Yaml.with({ aliases: false }),
};

const attempts = [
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
