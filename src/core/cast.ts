import type { BytesLike, Coder } from "./coder.js";
import { described, descriptionOf } from "./description.js";
import { noteJsonParse } from "./load-notes.js";
import { payloadText } from "./text/decoding.js";

type Pair<
  Dump extends string,
  Load extends string,
  Value = never,
  Payload = unknown,
  Loaded = unknown,
  Input = never,
> = {
  readonly [Name in Dump]: (value: Value) => Payload;
} & { readonly [Name in Load]: (payload: Input) => Loaded };

/** A coder, or an object with a coder's two methods under another usual pair of names. */
export type CoderLike<Value = never, Payload = unknown, Loaded = unknown, Input = never> =
  | Coder<Value, Payload, Loaded, Input>
  | (string extends Payload ? Pair<"stringify", "parse", Value, string, Loaded, string> : never)
  | Pair<"encode", "decode", Value, Payload, Loaded, Input>
  | Pair<"pack", "unpack", Value, Payload, Loaded, Input>
  | Pair<"serialize", "deserialize", Value, Payload, Loaded, Input>
  | Pair<"deflate", "inflate", Value, Payload, Loaded, Input>
  | Pair<"compress", "decompress", Value, Payload, Loaded, Input>;

/** Keeps a foreign `any`, such as `JSON.parse` returns, out of the user's types. */
type Known<T> = 0 extends 1 & T ? unknown : T;

type From<Dump, Load, MoreInput = never> = [Dump, Load] extends [
  (value: infer Value) => infer Payload,
  (payload: infer Input) => infer Loaded,
]
  ? Coder<Known<Value>, Known<Payload>, Known<Loaded>, Known<Input> | MoreInput>
  : never;

/** The coder that `cast` makes of `T`. */
// biome-ignore format: one pair a line
export type Cast<T> =
  T extends { dump: infer Dump; load: infer Load } ? From<Dump, Load>
  : T extends { stringify: infer Dump; parse: infer Load } ? From<Dump, Load, BytesLike>
  : T extends { encode: infer Dump; decode: infer Load } ? From<Dump, Load>
  : T extends { pack: infer Dump; unpack: infer Load } ? From<Dump, Load>
  : T extends { serialize: infer Dump; deserialize: infer Load } ? From<Dump, Load>
  : T extends { deflate: infer Dump; inflate: infer Load } ? From<Dump, Load>
  : T extends { compress: infer Dump; decompress: infer Load } ? From<Dump, Load>
  : never;

export type ValueOf<T> = Cast<T> extends { dump: (value: infer Value) => unknown } ? Value : never;
export type PayloadOf<T> = Cast<T> extends { dump: (value: never) => infer Payload } ? Payload : never;
export type LoadedOf<T> = Cast<T> extends { load: (payload: never) => infer Loaded } ? Loaded : never;
export type InputOf<T> = Cast<T> extends { load: (payload: infer Input) => unknown } ? Input : never;

const PAIRS =
  "dump/load stringify/parse encode/decode pack/unpack serialize/deserialize deflate/inflate compress/decompress";

/** `cast`, for code that holds coders of every type. */
export function castUnknown(source: unknown): Coder<unknown, unknown> {
  const methods = source as Record<string, ((argument: unknown) => unknown) | undefined> | undefined;
  for (const pair of PAIRS.split(" ")) {
    const [dump, load] = pair.split("/").map((name) => methods?.[name]?.bind?.(source));
    if (!dump || !load) continue;
    // Exactly one argument goes through: `rows.map(coder.load)` must not hand JSON.parse an index as its reviver.
    const coder: Coder<unknown, unknown> = {
      dump: (value) => dump(value),
      load: (payload) => {
        if (!pair.endsWith("parse")) return load(payload);
        const text = payloadText(payload);
        if (methods?.parse === JSON.parse) noteJsonParse(text);
        return load(text);
      },
    };
    return described(coder, () => descriptionOf(source));
  }
  throw new TypeError(`Expected a coder: ${PAIRS}`);
}

/**
 * Makes a coder of any object with a usual pair of methods, keeping its `this`.
 *
 * @example
 * ```ts
 * import { cast } from "packrail";
 *
 * const coder = cast(JSON);
 * coder.dump([1]); // => "[1]"
 * ```
 */
export const cast = castUnknown as <Source extends CoderLike>(source: Source) => Cast<Source>;
