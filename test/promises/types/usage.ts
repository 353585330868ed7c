// Compiled, never run: a right use needs no cast, and each wrong one must fail to compile.
import {
  allowNil,
  Base64,
  CodecFactory,
  type Coder,
  CoderChain,
  CommentPrefixVersion,
  ConditionalCompressor,
  chain,
  Field,
  firstOf,
  Json,
  MessagePack,
  migrate,
  missOnError,
  SingleBytePrefixVersion,
  Struct,
  Time,
  TranslateErrors,
  TypedStruct,
  Utf8,
  upgrading,
  validated,
  Yaml,
  Zlib,
} from "packrail";
import { Cache as ValueCache } from "packrail/cache";
import { Encrypted } from "packrail/crypto";
import { Marshal } from "packrail/marshal";
import {
  Cache,
  type CacheEntry,
  CacheEntryCoder,
  EncryptedColumn,
  FlatCacheEntryCoder,
  SerializedColumn,
} from "packrail/rails";
import { MemoryStore } from "packrail/stores";
import * as pako from "pako";
import { expectTypeOf } from "vitest";
import { z } from "zod";

declare const users: Coder<{ name: string }, string[]>;
declare const textOnly: Coder<number, string>;

expectTypeOf(chain(Json, Zlib).dump(1)).toEqualTypeOf<Buffer<ArrayBuffer>>();
expectTypeOf(chain(JSON, Zlib, Base64).dump(1)).toEqualTypeOf<string>();
expectTypeOf(chain(JSON, Zlib).load(new ArrayBuffer(0))).toEqualTypeOf<unknown>();
expectTypeOf(chain(users, MessagePack, new ConditionalCompressor(Zlib, 1)).load).returns.toEqualTypeOf<{
  name: string;
}>();
expectTypeOf(chain(textOnly, Utf8, Zlib).load).returns.toEqualTypeOf<number>();
expectTypeOf(new TranslateErrors(new CoderChain(Yaml, Zlib)).dump(1)).toEqualTypeOf<Buffer<ArrayBuffer>>();
expectTypeOf(chain(CacheEntryCoder, Marshal).load).returns.toEqualTypeOf<CacheEntry>();
expectTypeOf(chain(chain(users, Json), Zlib).dump)
  .parameter(0)
  .toEqualTypeOf<{ name: string }>();

// @ts-expect-error an array is not bytes
chain(CacheEntryCoder, Zlib);
// @ts-expect-error JSON cannot hold bytes
chain(Zlib, Json);
// @ts-expect-error Utf8 takes text
chain(MessagePack, Utf8);
// @ts-expect-error Zlib loads bytes, which the first link cannot
chain(textOnly, Zlib);
// @ts-expect-error the third link does not fit
new CoderChain(Json, Zlib, users);
// @ts-expect-error no links
chain();
// @ts-expect-error not a user
chain(users, Json).dump(1);

const versioned = new SingleBytePrefixVersion(1, {
  0: upgrading(Json, (old: { title: string }) => ({ name: old.title })),
  1: chain(users, Json),
});
expectTypeOf(versioned.load).returns.toEqualTypeOf<{ name: string }>();
expectTypeOf(missOnError(versioned).load).returns.toEqualTypeOf<{ name: string } | undefined>();
expectTypeOf(allowNil(Zlib).dump).returns.toEqualTypeOf<Buffer<ArrayBuffer> | null>();
expectTypeOf(new CommentPrefixVersion(1, { 0: MessagePack, 1: Json }).dump(1)).toEqualTypeOf<string>();
expectTypeOf(new CommentPrefixVersion(0, { 0: MessagePack, 1: JSON }).dump(1)).toEqualTypeOf<Buffer<ArrayBuffer>>();
// @ts-expect-error no such version
new SingleBytePrefixVersion(2, { 0: Json });
// @ts-expect-error an array cannot follow a prefix
new SingleBytePrefixVersion(0, { 0: CacheEntryCoder });

class Point extends Struct("Point", ["x", "y"]) {}
class Product extends TypedStruct(
  "Product",
  {
    title: String,
    at: Time,
    where: Field.array(Point),
    note: Field.nilable(String),
    size: z.enum(["s", "m"]),
    id: Field.integer,
  },
  {
    earlier: [
      {
        fields: ["title"],
        upgrade: (old) => ({ title: String(old.title), at: new Date(), where: [], size: "s", id: 0 }),
      },
    ],
  },
) {}
const product = new Product({ title: "", at: new Date(), where: [new Point({ x: 1 })], size: "s", id: 1 });
expectTypeOf([product.title, product.at, product.where, product.note, product.size, product.id] as const).toEqualTypeOf<
  readonly [string, Time, Point[], string | null, "s" | "m", number]
>();
expectTypeOf(Product.fromPack([])).toEqualTypeOf<Product>();
// @ts-expect-error a wrong type
new Product({ ...product, title: 1 });
// @ts-expect-error a missing field
new Product({ title: "" });
// @ts-expect-error no such field
new Point({ z: 1 });

CodecFactory.build([
  Symbol,
  BigInt,
  Set,
  Product,
  { code: 100, type: URL, pack: (url: URL) => url.href, unpack: (href: string) => new URL(href) },
]);
expectTypeOf(new SerializedColumn(Yaml, Object).load(null)).toEqualTypeOf<Record<string, unknown>>();
expectTypeOf(new SerializedColumn(Yaml, Array).dump([])).toEqualTypeOf<string | null>();

const store = new MemoryStore();
new Cache(store, { coder: chain(CacheEntryCoder, JSON) });
new Cache(store, { coder: new FlatCacheEntryCoder(Json) });
// @ts-expect-error not a coder of entries
new Cache(store, { coder: Zlib });
migrate(store, versioned, { onProblem: (row) => expectTypeOf(row.key).toEqualTypeOf<string>() });
// @ts-expect-error not versioned
migrate(store, Json);

// Earlier shapes can pass through, or be typed.
TypedStruct("A", { id: Number }, { earlier: [{ fields: ["id", "gone"], upgrade: (old) => old }] });
class Account extends TypedStruct(
  "Account",
  { id: String, plan: Field.withDefault(z.enum(["free", "pro"]), "free") },
  {
    named: true,
    storedAs: { plan: "tier" },
    earlier: [
      { fields: { id: Number }, upgrade: (old) => ({ id: old.id.toFixed(), plan: "pro" }) },
      { fields: { id: String, gone: Boolean }, upgrade: (old) => old },
      { fields: ["key"], upgrade: (old) => ({ id: String(old.key) }) },
    ],
  },
) {}
expectTypeOf(new Account({ id: "" }).plan).toEqualTypeOf<"free" | "pro">();
expectTypeOf(new Account({ id: "" }).asPack()).toEqualTypeOf<Record<string, unknown>>();
expectTypeOf(product.asPack()[0]).toEqualTypeOf<number>();
// @ts-expect-error the earlier type is not today's
TypedStruct("A", { id: String }, { earlier: [{ fields: { id: Number }, upgrade: (old) => old }] });
// @ts-expect-error an upgrade that lacks a field
TypedStruct("A", { id: String }, { earlier: [{ fields: ["key"], upgrade: () => ({}) }] });
// @ts-expect-error no such field
TypedStruct("A", { id: String }, { named: true, storedAs: { typo: "id" } });
// @ts-expect-error a default of another type
Field.withDefault(String, 1);
const sharedOptions = {
  earlier: [{ fields: ["key"], upgrade: (old: Record<string, unknown>) => ({ id: String(old.key) }) }],
};
TypedStruct("A", { id: String }, sharedOptions);
Struct("A", ["id"], sharedOptions);

// The unprefixed version's payload is its own coder's.
const versions = { 0: firstOf(Json, chain(Json, Zlib)), 1: CodecFactory.build([]) };
expectTypeOf(new SingleBytePrefixVersion(0, versions, { unprefixed: 0 }).dump(1)).toEqualTypeOf<string>();
expectTypeOf(new SingleBytePrefixVersion(1, versions, { unprefixed: 0 }).dump(1)).toExtend<Uint8Array>();

// A cache has the type of its coder.
const people = new ValueCache(new MemoryStore(), {
  coder: validated(z.object({ id: z.number() }), Json),
  legacy: Json,
});
expectTypeOf(people).toEqualTypeOf<ValueCache<{ id: number }>>();
expectTypeOf(people.read(1)).toEqualTypeOf<Promise<{ id: number } | undefined>>();
expectTypeOf(people.readMulti(["a"])).toEqualTypeOf<Promise<Map<"a", { id: number }>>>();
expectTypeOf(people.fetch(1, async () => ({ id: 1 }))).toEqualTypeOf<Promise<{ id: number }>>();
expectTypeOf(people.read("hits", { raw: true })).toEqualTypeOf<Promise<string | Uint8Array | undefined>>();
// @ts-expect-error another type
people.write(1, { id: "1" });
// @ts-expect-error another type
people.fetch(1, () => "1");
expectTypeOf(new ValueCache(new MemoryStore()).fetch(1, () => new Date())).toEqualTypeOf<Promise<Date>>();
expectTypeOf(new ValueCache<Date>(new MemoryStore()).read(1)).toEqualTypeOf<Promise<Date | undefined>>();
migrate(people, { refresh: true });
const encrypted = new Encrypted(1, { 1: new Uint8Array(32) });
chain(Json, Zlib, encrypted, Base64).dump([1]).toUpperCase();
const emails = new EncryptedColumn("key", { salt: "salt", type: "string", deterministic: true, compressor: pako });
emails.load(emails.dump("a")).toUpperCase();
expectTypeOf(emails.load("" as string | null)).toEqualTypeOf<string | null>();
const blobs = new EncryptedColumn("key", { salt: "salt", type: "binary", serializer: "message_pack" });
chain(MessagePack, blobs).dump([1]).byteLength;
// @ts-expect-error A text column cannot hold MessagePack's bytes.
chain(MessagePack, emails);

// A cache's options can be read back as numbers, though its constructor also takes a function.
expectTypeOf<import("packrail/cache").CacheOptions<Date>["expiresIn"]>().toEqualTypeOf<number | null | undefined>();
expectTypeOf<import("packrail/cache").EntryOptions["expiresIn"]>().toEqualTypeOf<number | null | undefined>();
expectTypeOf<import("packrail/rails").CacheOptions["expiresIn"]>().toEqualTypeOf<number | null | undefined>();
new ValueCache<Date>(new MemoryStore(), { expiresIn: (date) => date.getSeconds() });
