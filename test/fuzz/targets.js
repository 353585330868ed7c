import { readdirSync, readFileSync } from "node:fs";
import zlib from "node:zlib";
import {
  Base64,
  Brotli,
  CodecFactory,
  CommentPrefixVersion,
  ConditionalCompressor,
  chain,
  Field,
  Gzip,
  Json,
  javascriptTypes,
  MessagePack,
  rubyTypes,
  SingleBytePrefixVersionWithStringBypass,
  Struct,
  TypedStruct,
  temporalTypes,
  trainDictionary,
  UnpackError,
  Yaml,
  Zlib,
  Zstd,
} from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Jsonish } from "packrail/jsonish";
import { formatTree, Marshal, parse, serialize } from "packrail/marshal";
import { Plist, Uid } from "packrail/plist";
import {
  ActiveRecordCoder,
  CacheEntryCoder,
  FlatCacheEntryCoder,
  RailsCacheCoder,
  RailsMessagePack,
  toActiveRecord,
} from "packrail/rails";
import { Temporal } from "temporal-polyfill";
import { joinEntry, splitEntry } from "../../dist/cache/entry-layout.js";
import { explain } from "../../dist/cli/explain/explain.js";
import { MessagePackParser } from "../../dist/cli/message-pack-syntax.js";
import { outline } from "../../dist/cli/outline.js";
import { zstdEngine } from "../../dist/formats/compression/node.js";
import * as portable from "../../dist/formats/compression/portable.js";
import { zstdDictionaryNeeded } from "../../dist/formats/compression/zstd-frames.js";

const fixture = (name) => JSON.parse(readFileSync(new URL(`../fixtures/${name}.json`, import.meta.url), "utf8"));
const column = (name, key, encoding = "hex") =>
  fixture(`ruby/${name}`)
    .filter((row) => row[key] !== undefined)
    .map((row) => Buffer.from(row[key], encoding));

const exact = { exact: true };
const classes = [
  Struct("MyStruct", ["foo", "bar"]),
  Struct("Shop::Money", ["cents", "currency"]),
  Struct("Shop::Line", ["sku", "price", "tags", "added_at"]),
];
const named = (fields) => TypedStruct("Named", { id: Field.integer, ...fields }, { named: true });
const Named = named({ note: Field.nilable(String) });
const LaterNamed = named({ plan: Field.withDefault(String, "free"), friends: Field.nilable(Array) });
class Plain {}
class Declined extends Error {}
const allTypes = [
  ...rubyTypes,
  ...javascriptTypes,
  ...temporalTypes(Temporal),
  ActiveRecordCoder,
  ...classes,
  Plain,
  Declined,
];
const cycle = { list: [], map: new Map() };
cycle.list.push(cycle, cycle.map.set(1, cycle.list));

const marshalled = [...column("values", "marshal"), ...column("marshal", "payload")];
const records = ["marshal61", "marshal71"].flatMap((key) => column("active-record", key));
const entries = ["cache-entries", "cache-entries-6.1"].flatMap((name) => column(name, "payload"));
const packed = [...column("values", "paquito"), ...column("values", "paquito0"), ...column("active-record", "paquito")];
const values = [
  ...marshalled.map((payload) => Marshal.with(exact).load(payload)),
  { uid: new Uid(3), data: Uint8Array.of(1), at: new Date(0) },
  /a/g,
  new URL("a:b"),
  Int16Array.of(1),
  new ArrayBuffer(1),
  [undefined, "\ud800", new Date(Number.NaN), Buffer.of(1), new DataView(new ArrayBuffer(1)), Object(1n)],
  [new URLSearchParams("a=1"), Object.assign([], { 100: 1 }), Object.assign(Object.create(null), { a: 1 })],
  new AggregateError([new DOMException("a", "AbortError")], "b", { cause: new Declined("c") }),
  Object.assign(new Plain(), { a: 1 }),
  [Temporal.PlainDate.from("2024-02-29"), Temporal.Duration.from("P1D"), new Temporal.ZonedDateTime(5n, "UTC")],
  cycle,
];

/** What a coder makes of each sample value that it can hold, alone and nested. */
const dumps = (coder, samples = values) =>
  samples
    .flatMap((value) => [value, { a: [value, value], b: { c: value } }])
    .flatMap((value) => {
      try {
        return [Buffer.from(coder.dump(value))];
      } catch {
        return [];
      }
    });

/** The same lists inside the outline of a signed envelope, with indefinite lengths. */
const enveloped = (payloads) =>
  payloads
    .filter(({ length }) => length < 128)
    .map((payload) =>
      Buffer.concat([
        Buffer.from("308006092a864886f70d010702a08030800201013100308006092a864886f70d010701a080248004", "hex"),
        Buffer.of(payload.length),
        payload,
        Buffer.from("0000000000003100000000000000", "hex"),
      ]),
    );

/** `exact` is the coder that is held to the law: what it loads must dump and come back equal, or be refused. */
const format = (coder, samples, ...readers) => ({
  samples,
  exact: coder.with(exact),
  readers: [coder.load, ...readers],
});

function inflatesAlike(coder, gzip) {
  return (payload) => {
    const other = portable.inflate(payload, { gzip, maxBytes: 2 ** 28 });
    const native = coder.load(payload);
    if (typeof other === "string" || !native.equals(other.bytes))
      throw new Error(`fflate disagrees with zlib: ${other}`);
  };
}

/** Payloads written with a trained dictionary, a plain one and none, alone and joined. */
function withDictionaries(compressor) {
  const texts = dumps(Json);
  const dictionaries = [trainDictionary(texts), Buffer.concat(texts.slice(0, 40)), undefined];
  const payloads = dictionaries.flatMap((dictionary) => texts.map(compressor.with({ dictionary }).dump));
  const reader = compressor.with({ dictionary: dictionaries[0], earlierDictionaries: [dictionaries[1]] });
  return {
    samples: [...payloads, ...payloads.slice(0, 50).map((payload) => Buffer.concat([payload, payloads.at(-1)]))],
    readers: [reader.load, compressor.with({ limits: { maxBytes: 100 } }).load],
  };
}

function zstdTarget() {
  const { samples, readers } = withDictionaries(Zstd);
  const unchecked = dumps(Json).map((text) => zlib.zstdCompressSync(text));
  const namesWhatItNeeds = (payload) => {
    const id = zstdDictionaryNeeded(payload);
    Zstd.load(payload);
    if (id !== undefined) throw new Error("It loaded without the dictionary that it names");
  };
  return { samples: [...samples, ...unchecked], readers: [...readers, namesWhatItNeeds] };
}

function reserializes(payload) {
  const tree = parse(payload);
  formatTree(tree);
  if (!payload.equals(serialize(tree))) throw new Error("The tree has other bytes");
}

function keepsItsHeader(payload) {
  const entry = splitEntry(payload);
  // Its fields may come in any order, and cache-targets.js has it.
  if (entry.format === 2) return;
  if (!payload.subarray(1).equals(joinEntry(entry, entry.body).subarray(1)))
    throw new Error("The entry has other bytes");
}

const plist = (flavour, more = []) =>
  format(Plist.with({ format: flavour }), [...dumps(Plist.with({ format: flavour })), ...more]);
const codec = CodecFactory.build(allTypes);
const flat = new FlatCacheEntryCoder(codec);

const otherFiles = readdirSync(new URL(".", import.meta.url)).filter((file) => file.endsWith("-targets.js"));
const targetsIn = async (file) => Object.values(await import(new URL(file, import.meta.url).href));

/** For each parser, a function that gives its samples and the calls that read them. Each `*-targets.js` exports more. */
export const TARGETS = {
  json: () => format(Json, dumps(Json)),
  yaml: () =>
    format(
      Yaml,
      [...column("values", "yaml", "utf8"), ...column("psych-reads", "yaml", "utf8"), ...dumps(Yaml)],
      Yaml.with({ classes }).load,
      Yaml.loadAll,
    ),
  messagepack: () => ({
    samples: [...packed, ...dumps(codec), ...dumps(MessagePack)],
    exact: CodecFactory.build(allTypes, exact),
    readers: [codec.load, CodecFactory.build(javascriptTypes, { keys: "symbol", freeze: true }).load, MessagePack.load],
  }),
  references: () => ({
    samples: dumps(CodecFactory.build(allTypes, { references: true })),
    exact: CodecFactory.build(allTypes, { ...exact, references: true }),
    readers: [CodecFactory.build(allTypes, { references: true, freeze: true }).load],
  }),
  "named-structs": () => {
    const later = CodecFactory.build([...allTypes, LaterNamed]);
    const rows = values.map((value, id) => [new LaterNamed({ id, friends: [value, new LaterNamed({ id })] })]);
    return {
      samples: dumps(later, rows),
      exact: CodecFactory.build([...allTypes, Named], exact),
      readers: [later.load, CodecFactory.build([...allTypes, Named], { references: true }).load],
    };
  },
  "cache-entries": () => ({
    samples: [null, "", "v1é"].flatMap((version) =>
      [null, 1.7e9].map((expiresAt) => joinEntry({ expiresAt, version, raw: !version }, codec.dump([1]))),
    ),
    readers: [keepsItsHeader],
  }),
  "rails-messagepack": () =>
    format(RailsMessagePack, [
      ...dumps(RailsMessagePack),
      ...column("rails-message-pack", "payload"),
      ...column("active-record", "railsMessagePack"),
    ]),
  marshal: () =>
    format(Marshal, [...marshalled, ...records], Marshal.with({ classes }).load, reserializes, (payload) =>
      toActiveRecord(Marshal.load(payload)),
    ),
  "plist-xml": () => plist("xml"),
  "plist-ascii": () => plist("ascii"),
  "plist-binary": () =>
    plist("binary", [...column("plist-v1x", "payload"), ...enveloped(dumps(Plist.with({ format: "binary" })))]),
  bytepack: () => format(Bytepack, [...column("values", "bytepack"), ...dumps(Bytepack)]),
  jsonish: () => format(Jsonish, dumps(Jsonish)),
  compression: () => ({
    samples: [Zlib, Gzip, Zlib.with({ level: 0 }), Base64].flatMap((coder) =>
      dumps(Json).map((text) => Buffer.from(coder.dump(text))),
    ),
    readers: [inflatesAlike(Zlib, false), inflatesAlike(Gzip, true), Base64.load],
  }),
  "zlib-dictionaries": () => withDictionaries(Zlib),
  brotli: () => ({
    samples: [0, 5, 11].flatMap((level) => dumps(Json).map(Brotli.with({ level }).dump)),
    readers: [Brotli.with({ limits: { maxBytes: 2 ** 24 } }).load],
  }),
  ...(zstdEngine()?.usesDictionaries && { zstd: zstdTarget }),
  entries: () => ({
    samples: [...entries, ...column("coders", "payload")],
    readers: [
      ...[RailsCacheCoder, flat, chain(CacheEntryCoder, codec)].map((coder) => (payload) => coder.load(payload).value),
      new CommentPrefixVersion(1, { 0: Json, 1: codec }).load,
      new SingleBytePrefixVersionWithStringBypass(
        1,
        { 0: chain(codec, new ConditionalCompressor(Zlib, 1)), 1: Json },
        new ConditionalCompressor(Zlib, 1),
      ).load,
    ],
  }),
  ...Object.assign({}, ...(await Promise.all(otherFiles.map(targetsIn))).flat()),
  command: () => ({
    samples: [...entries, ...column("coders", "payload"), ...packed, ...marshalled],
    readers: [
      (payload) => {
        const { value, damage } = explain(payload);
        if (damage && !(damage.error instanceof UnpackError)) throw damage.error;
        if (/[^\n -\u{10ffff}]|[\x7f-\x9f]/u.test(outline(value, 25).join("\n")))
          throw new Error("The outline has a control character");
      },
      (payload) => new MessagePackParser(payload).parse(),
    ],
  }),
};
