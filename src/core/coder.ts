// This folder holds what everything else builds on: the `Coder` interface, errors, limits and options.

/** Bytes that are never changed afterwards, whoever made them. The package exports this type as `Bytes`. */
export type AnyBytes = Uint8Array<ArrayBuffer>;

/** The source also runs where there is no `Buffer`, so it must not see one. Published declarations lack the member. */
interface Compiling {
  /** @internal */
  readonly source: true;
}

/** Bytes as the project's coders dump them: a `Buffer` on Node, and typed so where a user has Node's types. */
// biome-ignore format: one condition a line
export type Bytes =
  "source" extends keyof Compiling ? AnyBytes
  : typeof globalThis extends { Buffer: { alloc(size: number): infer NodeBuffer } } ? NodeBuffer
  : AnyBytes;

/** Bytes as coders take them. */
export type BytesLike = Uint8Array | ArrayBuffer;

/**
 * The law: `load(dump(value))` equals `value`, or `dump` throws. Both functions work detached.
 *
 * The last two parameters are for coders that load more than they dump, as `Json` dumps text but loads bytes too.
 */
export interface Coder<Value, Payload, Loaded = Value, Input = Payload> {
  readonly dump: (value: Value) => Payload;
  readonly load: (payload: Input) => Loaded;
}

/** A format that dumps any value as bytes. */
export type BinaryCoder = Coder<unknown, Bytes, unknown, BytesLike>;
/** A format that dumps any value as a string, and loads a string or its bytes. */
export type TextCoder = Coder<unknown, string, unknown, string | BytesLike>;

/** A ready coder, whose `with` returns a copy with more options set. */
export type Format<Base, Options> = Base & { readonly with: (options: Options) => Format<Base, Options> };

declare const refused: unique symbol;

/** Tells `chain` what a coder of `unknown` values can never take. */
export interface Refuses<Value> {
  readonly [refused]?: Value;
}
