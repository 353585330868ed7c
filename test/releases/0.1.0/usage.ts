// Compiled, never run: a right use needs no cast, and each wrong one must fail to compile.
import {
  allowNil,
  Base64,
  type Bytes,
  CodecFactory,
  type Coder,
  CoderChain,
  CommentPrefixVersion,
  ConditionalCompressor,
  chain,
  Field,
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
  Yaml,
  Zlib,
} from "packrail";
import { Marshal } from "packrail/marshal";
import { Cache, type CacheEntry, CacheEntryCoder, FlatCacheEntryCoder, SerializedColumn } from "packrail/rails";
import { MemoryStore } from "packrail/stores";
import { expectTypeOf } from "vitest";
import { z } from "zod";

declare const users: Coder<{ name: string }, string[]>;
declare const textOnly: Coder<number, string>;

expectTypeOf(chain(Json, Zlib).dump(1)).toEqualTypeOf<Bytes>();
expectTypeOf(chain(JSON, Zlib, Base64).dump(1)).toEqualTypeOf<string>();
expectTypeOf(chain(JSON, Zlib).load(new ArrayBuffer(0))).toEqualTypeOf<unknown>();
expectTypeOf(chain(users, MessagePack, new ConditionalCompressor(Zlib, 1)).load).returns.toEqualTypeOf<{
  name: string;
}>();
expectTypeOf(chain(textOnly, Utf8, Zlib).load).returns.toEqualTypeOf<number>();
expectTypeOf(new TranslateErrors(new CoderChain(Yaml, Zlib)).dump(1)).toEqualTypeOf<Bytes>();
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
expectTypeOf(allowNil(Zlib).dump).returns.toEqualTypeOf<Bytes | null>();
expectTypeOf(new CommentPrefixVersion(1, { 0: MessagePack, 1: Json }).dump(1)).toEqualTypeOf<string>();
expectTypeOf(new CommentPrefixVersion(0, { 0: MessagePack, 1: JSON }).dump(1)).toEqualTypeOf<Bytes>();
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
