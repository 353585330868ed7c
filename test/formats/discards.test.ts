import { CodecFactory, chain, Json, MessagePack, RubyObject, rubyTypes, UnpackError, Yaml } from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Jsonish } from "packrail/jsonish";
import { Marshal } from "packrail/marshal";
import { Plist } from "packrail/plist";
import { ActiveRecordCoder, RailsCacheCoder, RailsMessagePack } from "packrail/rails";
import { expect, test } from "vitest";
import { expectFailure } from "../support/assertions.js";
import { whyNotMigrated } from "../support/sweep.js";
import { fromHex } from "../support/vectors.js";
import { binaryList, plist } from "./plist/samples.js";

const symbols = CodecFactory.build([Symbol]);

function extension(code: number, value: unknown, prefix: number[] = []) {
  const body = symbols.dump(value);
  return Uint8Array.of(...prefix, 0xc7, body.length, code, ...body);
}

const paquito = { with: (options) => CodecFactory.build([ActiveRecordCoder], options) };
const railsRecords = (graph) => extension(120, graph, [0xcc, 0x80]);
const user = ["User", { id: 1 }, false];
const entry61 = (fields) => Marshal.dump(new RubyObject("ActiveSupport::Cache::Entry", { value: 1, ...fields }));

/** A format, a payload that loses something, what the message names, and a like payload that loses nothing. */
const cases: [string, any, string | Uint8Array, string, string | Uint8Array][] = [
  [
    "a repeated key in XML",
    Plist,
    plist("<dict><key>a</key><true/><key>a</key><false/></dict>"),
    'key "a"',
    plist("<dict><key>a</key><true/><key>a</key><true/></dict>"),
  ],
  ["a repeated key in ASCII", Plist, "a = 1; 7 = x; a = 2;", 'key "a"', "a = 1; b = x; a = 1;"],
  [
    "a repeated key in a binary list",
    Plist,
    binaryList(["d2 01 01 02 03", "5161", "09", "08"]),
    'key "a"',
    binaryList(["d2 01 01 02 02", "5161", "09"]),
  ],
  ["an attribute", Plist, plist('<dict IDREF="2"/>'), '"IDREF"', plist("<dict/>")],
  ["a key's attribute", Plist, "<dict><key lang=fr>a</key><true/></dict>", '"lang"', "<plist a=b><true/></plist>"],
  ["text after the list", Plist, `${plist("<true/>")}\nst>`, "text after", `${plist("<true/>")}\n\0`],
  [
    "a key that is spelt in two ways",
    Jsonish.with({ encoder: Yaml }),
    "? {_ruby_class: String, value: a}\n: 1\na: 2\n",
    'key "a"',
    "? {_ruby_class: String, value: a}\n: 1\nb: 2\n",
  ],
  ["a repeated key in JSON", Json, '{"a":1,"b":2,"a":3}', 'key "a"', '{"a":1,"b":2,"a":1}'],
  ["a repeated key in JSONish", Jsonish, '[{"a":1,"a":3}]', 'key "a"', '[{"a":1,"b":3}]'],
  [
    "a repeated key in MessagePack",
    MessagePack,
    fromHex("82 a161 01 a161 02"),
    'key "a"',
    fromHex("82 a161 01 a161 01"),
  ],
  [
    "a repeated boolean key in MessagePack",
    paquito,
    fromHex("82 c3 01 c3 02"),
    "repeated key",
    fromHex("82 c3 01 c2 02"),
  ],
  ["invalid text in MessagePack", MessagePack, fromHex("a1ff"), "UTF-8", fromHex("c401ff")],
  [
    "a repeated key in bytepack",
    Bytepack,
    Buffer.concat([Bytepack.dump({}).subarray(0, 1), Bytepack.dump(["a", "a"]), Bytepack.dump([1, 2])]),
    'key "a"',
    Buffer.concat([Bytepack.dump({}).subarray(0, 1), Bytepack.dump(["a", "b"]), Bytepack.dump([1, 2])]),
  ],
  [
    "invalid text in bytepack",
    Bytepack,
    Uint8Array.of(...Bytepack.dump("a").subarray(0, -1), 0xff),
    "UTF-8",
    Bytepack.dump("a"),
  ],
  [
    "a fifth part of a record",
    paquito,
    extension(6, [0, [...user, 5, "more"]]),
    '"User"',
    extension(6, [0, [...user, 5]]),
  ],
  ["a stray record", paquito, extension(6, [0, user, ["Post", {}]]), '"Post"', extension(6, [0, user])],
  [
    "a third part of an association",
    paquito,
    extension(6, [[0, [[Symbol.for("boss"), 0, "more"]]], user]),
    "association",
    extension(6, [[0, [[Symbol.for("boss"), 0]]], user]),
  ],
  [
    "a stray record in Rails' layout",
    RailsMessagePack,
    railsRecords([1, 0, [user, ["Post", {}, false]]]),
    '"Post"',
    railsRecords([
      1,
      0,
      [
        [...user, Symbol.for("posts"), [1]],
        ["Post", {}, false],
      ],
    ]),
  ],
  [
    "a fourth part of Rails' layout",
    RailsMessagePack,
    railsRecords([1, 0, [user], 0]),
    "follows",
    railsRecords([1, 0, [user]]),
  ],
  [
    "a third of a second",
    RailsMessagePack,
    fromHex("cc80 c70b05 ce00253d8c 000000 0103 00"),
    "nanosecond",
    fromHex("cc80 c70b05 ce00253d8c 000000 0104 00"),
  ],
  ["an entry's unknown field", RailsCacheCoder, entry61({ tags: ["a"] }), '"tags"', entry61({ created_at: 5.5 })],
];

test.each(cases)("%s stops a sweep, and is refused under exact", async (_, format, lossy, named, whole) => {
  const [lenient, exact] = [false, true].map((exact) => format.with({ exact }));
  const problem = await whyNotMigrated(lossy, lenient);
  expect(problem).toMatch(/^Loading discards/);
  expect(problem).toContain(named);
  expect(expectFailure(() => exact.load(lossy), UnpackError, { code: "INVALID_VALUE" }).message).toContain(named);
  for (const coder of [lenient, exact]) expect(await whyNotMigrated(whole, coder)).toBeUndefined();
});

test("ActiveRecordCoder in a chain stops a sweep too", async () => {
  const coder = chain(ActiveRecordCoder, CodecFactory.build(rubyTypes));
  expect(await whyNotMigrated(MessagePack.dump([0, [...user, 5, "more"]]), coder)).toContain('"User"');
});
