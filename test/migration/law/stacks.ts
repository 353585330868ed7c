// Random nestings of coders. Beside each coder stands the test's own account of its layout, which never asks that coder.

import * as zlib from "node:zlib";
import { type } from "arktype";
import fc from "fast-check";
import * as packrail from "packrail";
import { Bytepack } from "packrail/bytepack";
import { Encrypted, Signed } from "packrail/crypto";
import { Jsonish } from "packrail/jsonish";
import { Marshal } from "packrail/marshal";
import { Plist } from "packrail/plist";
import * as rails from "packrail/rails";
import * as valibot from "valibot";
import { z } from "zod";
import { cut, LEGACY, type Row, spell } from "./records.js";

const { chain, Json, Yaml }: any = packrail;
const api: any = packrail;

export interface Stack {
  readonly coder: any;
  /** How it was built, for a failure's message. */
  readonly recipe: string;
  /** The data as some older program stored it. */
  readonly store: (data: any, row: Row) => Buffer;
  /** A newly written payload without its prefixes, compression and encryption. */
  readonly open: (payload: Buffer) => Buffer;
}

type Maker = (inner: Stack, other: Stack, depth: number) => Partial<Stack>;

const bytes = (payload: any): Buffer => Buffer.from(payload);
const behind = (prefix: any, payload: Buffer): Buffer => Buffer.concat([bytes(prefix), payload]);
const asIs = { dump: bytes, load: bytes };
const inEntry = { dump: (value) => new rails.CacheEntry(value), load: (entry) => entry.value };

const format = (coder: any, write: Stack["store"] = (data) => bytes(coder.dump(data))): Omit<Stack, "recipe"> => ({
  coder,
  store: (data, row) => (row.flaw === "cut inside" ? cut(write(data, row), row) : write(data, row)),
  open: (payload) => payload,
});
const spelt = (coder: any) => format(coder, (data, row) => bytes(spell(data, row, coder === Yaml)));

export const FORMATS: Record<string, Omit<Stack, "recipe">> = {
  Json: spelt(Json),
  JSON: spelt(new api.TranslateErrors(JSON)),
  Yaml: spelt(Yaml),
  Utf8: spelt(chain(Json, api.Utf8)),
  Jsonish: spelt(Jsonish),
  MessagePack: format(api.MessagePack),
  CodecFactory: format(api.CodecFactory.build(api.javascriptTypes)),
  RichJson: spelt(api.RichJson),
  JsonSafe: spelt(chain(api.JsonSafe, Json)),
  Compact: format(api.Compact),
  Marshal: format(Marshal),
  Plist: format(Plist),
  Bytepack: format(Bytepack),
  RailsMessagePack: format(rails.RailsMessagePack),
  CacheEntryCoder: format(chain(inEntry, rails.CacheEntryCoder, Json)),
  RailsCacheCoder: format(chain(inEntry, rails.RailsCacheCoder)),
};

/** A link of bytes after the inner coder. */
const link =
  (coder: any, wrap: (plain: Buffer, row: Row) => unknown, unwrap: (payload: Buffer) => unknown): Maker =>
  (inner) => ({
    coder: chain(inner.coder, coder),
    store: (data, row) => bytes(wrap(inner.store(data, row), row)),
    open: (payload) => inner.open(bytes(unwrap(payload))),
  });

/** Where Node has no such compressor, the bare one stands in. */
const bare = (coder: any): Maker => link(coder, (plain) => coder.dump(plain), coder.load);

const keys = { 1: Buffer.alloc(32, 1), 2: Buffer.alloc(32, 2) };
function cipher(Cipher: any): Maker {
  const each = [new Cipher(1, { 1: keys[1] }), new Cipher(2, { 2: keys[2] })];
  return link(new Cipher(2, keys), (plain, row) => row.pick(each).dump(plain), each[1].load);
}

function versions(Versions: any, prefixOf: (version: number) => unknown, unprefixed = false): Maker {
  return (inner, other, depth) => {
    // A bare payload must not start like one of an outer table.
    const [old, current] = unprefixed ? [0, 20 + depth] : [1, 2];
    const [oldPrefix, prefix] = [unprefixed ? [] : prefixOf(old), prefixOf(current)];
    const table = { [old]: other.coder, [current]: inner.coder };
    return {
      coder: new Versions(current, table, { unprefixed: unprefixed ? old : undefined }),
      store: (data, row) =>
        row.pick([true, true, false])
          ? behind(oldPrefix, other.store(data, row))
          : behind(prefix, inner.store(data, row)),
      open: (payload) => inner.open(payload.subarray(bytes(prefix).length)),
    };
  };
}

/** A coder of the user's own, by which `firstOf` can tell its coders' payloads apart. */
const labelled = (label: string) => ({
  dump: (payload) => behind(label, bytes(payload)),
  load(payload) {
    if (bytes(payload).subarray(0, 1).toString() !== label) throw new api.UnpackError("Another label");
    return bytes(payload).subarray(1);
  },
});

const item = z.object({ sku: z.string() });
const shape = { address: z.object({ city: z.string() }), items: z.array(item), name: z.string(), zz: z.string() };
const SCHEMAS = {
  zod: z.object({ ...shape, plan: z.literal("basic").catch("basic"), amount: z.unknown().optional() }),
  loose: z.looseObject(shape),
  valibot: valibot.object({
    address: valibot.object({ city: valibot.string() }),
    items: valibot.array(valibot.object({ sku: valibot.string() })),
    name: valibot.string(),
    plan: valibot.string(),
    zz: valibot.string(),
  }),
  arktype: type({
    address: { city: "string" },
    items: "object",
    name: "string",
    plan: "string",
    zz: "string",
  }).onDeepUndeclaredKey("delete"),
};

const withoutLegacy = ({ legacy: _, ...rest }: any) => rest;
const upgraded = (inner: Stack, data: unknown, row: Row): Buffer => {
  row.holds.delete(LEGACY);
  return inner.store(data, row);
};

const wrapper =
  (wrap: (coder: any) => unknown): Maker =>
  ({ coder }) => ({ coder: wrap(coder) });
const flat = new rails.FlatCacheEntryCoder(asIs);

export const COMBINATORS: Record<string, Maker> = {
  allowNil: wrapper(api.allowNil),
  cast: wrapper(api.cast),
  chain: wrapper((coder) => chain(coder, asIs)),
  CoderChain: wrapper((coder) => new api.CoderChain(coder)),
  missOnError: wrapper(api.missOnError),
  TranslateErrors: wrapper((coder) => new api.TranslateErrors(coder)),
  SerializedColumn: wrapper((coder) => new rails.SerializedColumn(coder, Object)),
  "a wrapper of one's own": wrapper((coder) => ({
    dump: (value) => coder.dump(value),
    load: (payload) => coder.load(payload),
  })),
  ...Object.fromEntries(
    Object.entries(SCHEMAS).map(([name, schema]) => [
      `validated ${name}`,
      wrapper((coder) => api.validated(schema, coder)),
    ]),
  ),
  upgrading: (inner) => ({
    coder: api.upgrading(inner.coder, (old) => withoutLegacy(old ?? {})),
    store: (data, row) => upgraded(inner, data, row),
  }),
  evolving(inner, _other, depth) {
    const mark = `_v${depth}`;
    const later = z.looseObject(shape);
    const coder = api
      .evolving(SCHEMAS.zod.extend({ legacy: z.string().optional() }), { mark })
      .to(later, { up: withoutLegacy });
    return {
      coder: chain(coder, inner.coder),
      store: (data, row) =>
        row.pick([true, false]) ? upgraded(inner, data, row) : inner.store({ [mark]: 2, ...data }, row),
    };
  },
  "evolving backwards"(inner, _other, depth) {
    const mark = `_v${depth}`;
    const steps = { up: (old) => old, down: withoutLegacy };
    return {
      coder: chain(api.evolving(SCHEMAS.valibot, { mark }).to(z.looseObject(shape), steps).writing(1), inner.coder),
      store: (data, row) => inner.store(row.pick([true, false]) ? { [mark]: 2, ...data } : data, row),
    };
  },
  firstOf: (inner, other) => ({
    coder: api.firstOf(chain(inner.coder, labelled("A")), chain(other.coder, labelled("B"))),
    store: (data, row) =>
      row.pick([true, false]) ? behind("A", inner.store(data, row)) : behind("B", other.store(data, row)),
    open: (payload) => inner.open(payload.subarray(1)),
  }),
  SingleBytePrefixVersion: versions(api.SingleBytePrefixVersion, (version) => [version]),
  "SingleBytePrefixVersion unprefixed": versions(api.SingleBytePrefixVersion, (version) => [version], true),
  SingleBytePrefixVersionWithStringBypass: versions(api.SingleBytePrefixVersionWithStringBypass, (version) => [
    version,
  ]),
  CommentPrefixVersion: versions(api.CommentPrefixVersion, (version) => `#☠${version}☢\n`),
  FlatCacheEntryCoder: (inner) => ({
    coder: chain(inEntry, new rails.FlatCacheEntryCoder(inner.coder)),
    store: (data, row) => bytes(flat.dump(inEntry.dump(inner.store(data, row)))),
    open: (payload) => inner.open(flat.load(payload).value),
  }),
  ConditionalCompressor: link(
    new api.ConditionalCompressor(api.Zlib, 10),
    (plain, row) => (row.pick([true, false]) ? behind([0], plain) : behind([1], zlib.deflateSync(plain))),
    (payload) => (payload[0] ? zlib.inflateSync(payload.subarray(1)) : payload.subarray(1)),
  ),
  Base64: link(
    api.Base64,
    (plain) => plain.toString("base64"),
    (payload) => Buffer.from(`${payload}`, "base64"),
  ),
  Zlib: link(api.Zlib, (plain) => zlib.deflateSync(plain), zlib.inflateSync),
  Gzip: link(api.Gzip, (plain) => zlib.gzipSync(plain), zlib.gunzipSync),
  Brotli: link(
    api.Brotli,
    (plain) => zlib.brotliCompressSync(plain, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 1 } }),
    zlib.brotliDecompressSync,
  ),
  Lz4: bare(api.Lz4),
  Zstd: "zstdCompressSync" in zlib ? bare(api.Zstd) : wrapper((coder) => coder),
  Encrypted: cipher(Encrypted),
  Signed: cipher(Signed),
};

function nesting(depth: number): fc.Arbitrary<Stack> {
  // A format that refuses a value hides what went wrong before it, and this one refuses least.
  const formats = fc
    .oneof(fc.constantFrom(...Object.keys(FORMATS)), fc.constant("CodecFactory"))
    .map((name) => ({ ...FORMATS[name], recipe: name }));
  if (depth === 0) return formats;
  const inside = nesting(depth - 1);
  const others = fc.oneof(formats, inside);
  return fc.tuple(fc.constantFrom(...Object.keys(COMBINATORS)), inside, others).map(([name, inner, other]) => {
    const made = COMBINATORS[name](inner, other, depth);
    const recipes = /Version|firstOf/.test(name) ? `${inner.recipe}, ${other.recipe}` : inner.recipe;
    return { ...inner, ...made, recipe: `${name}(${recipes})` };
  });
}

export const stacks: fc.Arbitrary<Stack> = fc
  .oneof(...[2, 3, 4, 5].map(nesting))
  .map((stack) => ({ ...stack, [fc.toStringMethod]: () => stack.recipe }));
