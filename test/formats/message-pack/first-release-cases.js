/**
 * Codecs and values, built from the package that is passed in. `fixtures/first-release.json` has what version 0.1.0
 * wrote for each. `changed` is what that version loaded, where that was not the value.
 */
export function cases(packrail, z) {
  const { CodecFactory, Field, Json, MessagePack, Objectives, TypedStruct, javascriptTypes, rubyTypes } = packrail;

  class Upload extends TypedStruct("Upload", {
    data: Buffer,
    parts: Field.array(Buffer),
    note: z.string().optional(),
  }) {}

  class Token {
    constructor(bytes, label) {
      Object.assign(this, { bytes: Buffer.from(bytes), label: label ?? undefined });
    }
    asPack() {
      return [this.bytes, this.label];
    }
    static fromPack(packed) {
      return new Token(...packed);
    }
  }

  const own = [
    { code: 100, type: URLSearchParams, pack: String, unpack: (text) => new URLSearchParams(text) },
    { code: 101, type: Buffer, raw: true, pack: (bytes) => bytes, unpack: (bytes) => Buffer.from(bytes) },
  ];
  const objectives = new Objectives();
  const js = CodecFactory.build(javascriptTypes);
  const coders = {
    javascriptTypes: js,
    both: CodecFactory.build([...rubyTypes, ...javascriptTypes]),
    rubyTypes: CodecFactory.build(rubyTypes),
    bare: CodecFactory.build(),
    MessagePack,
    fast: { dump: (value) => objectives.pack(value, "fast"), load: (bytes) => objectives.unpack(bytes, "fast") },
  };

  const shared = { a: 1 };
  const plain = [null, true, -0, 1.5, 2 ** 40, -129, "é😀".repeat(20), "", { b: [], 7: {} }, shared, shared];
  const binary = [...plain, Number.NaN, 2n ** 60n, Uint8Array.of(1), new Map([[1, 2]])];
  const typed = [
    Int8Array,
    Uint8ClampedArray,
    Int16Array,
    Uint16Array,
    Int32Array,
    Uint32Array,
    Float32Array,
    Float64Array,
  ];
  const rich = [
    [12n, -(2n ** 70n), Symbol.for("a"), new Set([1, "a"]), new Map([["k", null]]), new Date(-5), /a/giu],
    [new URL("https://example.com/"), new ArrayBuffer(2), BigInt64Array.of(-1n), BigUint64Array.of(1n)],
    typed.map((type) => type.of(1, 2)),
  ];
  const changing = [
    undefined,
    Buffer.of(1),
    Object.assign(Object.create(null), { a: 1 }),
    new Array(1),
    { a: undefined },
  ];
  const changed = [null, Uint8Array.of(1), { a: 1 }, [null], {}];

  return {
    ...Object.fromEntries(
      Object.entries(coders).flatMap(([name, coder]) => [
        [`${name}, kept`, { coder, value: binary }],
        [`${name}, changed`, { coder, value: changing, changed, isSame: /ruby|bare|Pack/.test(name) }],
      ]),
    ),
    Json: { coder: Json, value: plain },
    "rich values": { coder: js, value: rich },
    "a struct's Buffer and optional fields": {
      coder: CodecFactory.build([...javascriptTypes, Upload]),
      value: new Upload({ data: Buffer.of(1), parts: [Buffer.of(2)] }),
    },
    "a hook's Buffer and undefined": { coder: CodecFactory.build([...javascriptTypes, Token]), value: new Token([1]) },
    "own codes for built-in types": {
      coder: CodecFactory.build([...javascriptTypes, ...own]),
      value: [new URLSearchParams("a=1"), Buffer.of(1)],
    },
  };
}
