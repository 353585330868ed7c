import {
  Base64,
  Brotli,
  CalendarDate,
  CodecFactory,
  CommentPrefixVersion,
  Compact,
  ConditionalCompressor,
  chain,
  DateTime,
  Decimal,
  evolving,
  Field,
  Gzip,
  IndifferentHash,
  Json,
  javascriptTypes,
  Lz4,
  MessagePack,
  Objectives,
  Range,
  Rational,
  RichJson,
  RubyObject,
  rubyTypes,
  SingleBytePrefixVersion,
  SingleBytePrefixVersionWithStringBypass,
  SymbolHash,
  Time,
  TimeWithZone,
  TypedStruct,
  temporalTypes,
  Utf8,
  Yaml,
  Zlib,
} from "packrail";
import { bentocacheSerializer, keyvOptions, sessionSerializer } from "packrail/adapters";
import { Bytepack } from "packrail/bytepack";
import { Encrypted, Signed } from "packrail/crypto";
import { Jsonish } from "packrail/jsonish";
import { Marshal } from "packrail/marshal";
import { OrderedSet, Plist, Uid, Url, Uuid } from "packrail/plist";
import {
  ActiveRecord,
  ActiveRecordCoder,
  CacheEntry,
  CacheEntryCoder,
  FlatCacheEntryCoder,
  RailsCacheCoder,
  RailsMessagePack,
} from "packrail/rails";
import { Temporal } from "temporal-polyfill";

class Item extends TypedStruct("Shop::Item", { id: Field.integer, weight: Field.float, note: Field.nilable(String) }) {}

const plain = { text: "é😀", list: [1, -300, 2.5, 2n ** 60n], nested: { empty: [] } };
const long = { ...plain, long: "again ".repeat(300) };
const bytes = Uint8Array.of(0xff, 0, 0x80);
const ruby = SymbolHash.from({
  plain,
  bytes,
  others: [
    null,
    true,
    Symbol.for("a"),
    2n ** 70n,
    new Decimal("19.99"),
    new Set([1]),
    new Map([[1, 2]]),
    IndifferentHash.from({ a: 1 }),
  ],
  times: [
    Time.at(1_700_000_000, 5),
    DateTime.at(1_700_000_000, 0, 19_800),
    TimeWithZone.at(1_700_000_000, 0, "Tokyo"),
    new CalendarDate(2024, 2, 29),
  ],
  item: new Item({ id: 1, weight: 2 }),
});
const more = [ruby, new Range(1, 2), new Rational(1, 3), /a+/i];
const javascript = [
  new Map([["k", 12n]]),
  new Set([new Date(5)]),
  /a/g,
  new URL("https://example.com/"),
  Float32Array.of(1),
];
const property = { ...plain, bytes, at: Time.at(1_700_000_000), uid: new Uid(1), yes: true };
const record = new ActiveRecord("Store", { id: 1 }, { associations: { owner: new ActiveRecord("User", { id: 2 }) } });
const entry = (value) => new CacheEntry(value, { expiresAt: 32_000_000_000.5, version: "v1" });
const objective = (name) => ({
  dump: (value) => new Objectives().pack(value, name),
  load: (payload) => new Objectives().unpack(payload, name),
});
const classes = [Item];
class Named extends TypedStruct(
  "Named",
  { id: Field.integer, email: String },
  { named: true, storedAs: { email: "mail" } },
) {}
class Point {
  x = 1;
}
const withoutStack = (error: Error) => Object.defineProperty(error, "stack", { value: "at nowhere" });
const moreJavascript = [
  [
    undefined,
    "\ud800",
    new Date(Number.NaN),
    globalThis.Buffer?.of(1),
    new DataView(new ArrayBuffer(1)),
    new URLSearchParams("a=1"),
  ],
  withoutStack(new TypeError("outer", { cause: withoutStack(new Error("inner")) })),
  [Temporal.PlainDate.from("2024-02-29"), Temporal.Duration.from("P1D"), new Temporal.ZonedDateTime(5n, "UTC")],
  [Object(1), Object.assign(Object.create(null), { a: 1 }), Object.assign([], { 2: 1 }), new Point()],
];
const cycle: unknown[] = [plain, plain];
cycle.push(cycle);
const namedRows = [new Named({ id: 1, email: "a" }), new Named({ id: 2, email: "b" })];
const anything = { "~standard": { validate: (value) => ({ value }) } };
const versions = evolving(anything).to(anything, { up: (value) => value });
const keys = { 7: new Uint8Array(32).fill(7) };

/** The cases that take a `Buffer` or `node:zlib`, which a browser lacks. */
export const NEEDS_NODE = ["CodecFactory, codes 78 to 90", "compressed: Brotli"];

/** Everything that the project writes, by its name in the fixtures. Add cases; never change one. */
export const written: Record<string, [coder: any, value: unknown]> = {
  Json: [Json, plain],
  Yaml: [Yaml.with({ classes }), [more, new RubyObject("A", { a: "off" })]],
  Marshal: [Marshal.with({ classes }), [more, new RubyObject("A", { a: 1 })]],
  MessagePack: [MessagePack, [plain, bytes, new Date(5)]],
  "CodecFactory, rubyTypes": [CodecFactory.build(rubyTypes, { classes }), ruby],
  "CodecFactory, format 0": [CodecFactory.build(rubyTypes, { classes, formatVersion: 0 }), ruby],
  "CodecFactory, javascriptTypes": [CodecFactory.build(javascriptTypes), javascript],
  "CodecFactory, records": [CodecFactory.build([ActiveRecordCoder]), record],
  RailsMessagePack: [RailsMessagePack.with({ classes }), [more, record]],
  "Plist, XML": [Plist, property],
  "Plist, ASCII": [Plist.with({ format: "ascii" }), property],
  "Plist, binary": [
    Plist.with({ format: "binary" }),
    [property, null, new Set([1]), new OrderedSet([2]), new Url("/a"), new Uuid("0".repeat(32))],
  ],
  Bytepack: [Bytepack, [plain, bytes, Symbol.for("a"), new Decimal("0.05"), Time.at(1, 1000), null]],
  Jsonish: [Jsonish.with({ classes }), [plain, Symbol.for("a"), ":a", Time.at(1), ruby.item]],
  "Utf8 and Base64": [chain(Utf8, Base64), "é😀"],
  SingleBytePrefixVersion: [
    new SingleBytePrefixVersion(7, { 7: chain(Json, new ConditionalCompressor(Zlib, null)) }),
    plain,
  ],
  "String bypass": [new SingleBytePrefixVersionWithStringBypass(0, { 0: Json }), "é"],
  CommentPrefixVersion: [new CommentPrefixVersion(1, { 1: Json }), plain],
  CacheEntryCoder: [chain(CacheEntryCoder, MessagePack), entry(plain)],
  FlatCacheEntryCoder: [new FlatCacheEntryCoder(Json), entry(plain)],
  "Rails 6.1": [RailsCacheCoder.with({ format: 6.1 }), entry(plain)],
  "Rails 7.0": [RailsCacheCoder.with({ format: 7.0 }), entry(plain)],
  "Rails 7.1": [RailsCacheCoder, entry(plain)],
  "Rails 7.1, MessagePack": [RailsCacheCoder.with({ serializer: "message_pack" }), entry(plain)],
  Keyv: [
    { dump: keyvOptions().serialize, load: (payload) => keyvOptions().deserialize(String(payload)) },
    { value: javascript, expires: 5 },
  ],
  "Objective default": [objective("default"), plain],
  "Objective readable": [objective("readable"), plain],
  "Objective fast": [objective("fast"), [{ ...ruby, item: null }, javascript]],
  "Objective compact": [objective("compact"), [new Map([["k", 12n]])]],
  "compressed: Objective compact": [objective("compact"), long],
  "compressed: Zlib": [chain(Json, Zlib), long],
  "compressed: Zlib with a dictionary": [chain(Json, Zlib.with({ dictionary: "again " })), long],
  "compressed: Gzip": [chain(Json, Gzip), long],
  "compressed: Rails 6.1": [RailsCacheCoder.with({ format: 6.1 }), entry(long)],
  "compressed: Rails 7.0": [RailsCacheCoder.with({ format: 7.0 }), entry(long)],
  "compressed: Rails 7.1": [RailsCacheCoder, entry(long)],
  Signed: [chain(Json, new Signed(7, keys, { context: "é" })), plain],
  "random: Encrypted": [chain(Json, new Encrypted(7, keys, { context: "é" })), plain],
  "CodecFactory, codes 78 to 90": [
    CodecFactory.build([...javascriptTypes, ...temporalTypes(Temporal), Point]),
    moreJavascript,
  ],
  "CodecFactory, references": [CodecFactory.build(javascriptTypes, { references: true }), cycle],
  "Named structs, CodecFactory": [CodecFactory.build([Named]), namedRows],
  "Named structs, RailsMessagePack": [RailsMessagePack.with({ classes: [Named] }), namedRows],
  "Named structs, Marshal": [Marshal.with({ classes: [Named] }), namedRows],
  "Named structs, Yaml": [Yaml.with({ classes: [Named] }), namedRows],
  "Named structs, Jsonish": [Jsonish.with({ classes: [Named] }), namedRows],
  "express-session": [
    { dump: sessionSerializer().stringify, load: (payload) => sessionSerializer().parse(String(payload)) },
    { cookie: { path: "/" }, cart: javascript },
  ],
  bentocache: [
    { dump: bentocacheSerializer().serialize, load: (payload) => bentocacheSerializer().deserialize(String(payload)) },
    { value: javascript, createdAt: 5 },
  ],
  "compressed: Brotli": [chain(Json, Brotli), long],
  Compact: [Compact.with({ types: [Named] }), [plain, javascript, namedRows]],
  "Compact, references": [Compact.with({ references: true }), cycle],
  RichJson: [RichJson.with({ types: [Named] }), { plain, javascript, namedRows }],
  Lz4: [chain(Json, Lz4), long],
  "Lz4 with a dictionary": [chain(Json, Lz4.with({ dictionary: "again and again " })), long],
  evolving: [chain(versions, Json), plain],
  "evolving, wrapped": [chain(versions, Json), [plain]],
};
