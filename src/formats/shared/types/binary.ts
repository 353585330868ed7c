// The built-in types whose content is bytes.

import { copyBytes } from "../../../core/bytes/arrays.js";
import { noteLoss } from "../../../core/load-notes.js";
import { UnsupportedType } from "../../../core/type-errors.js";
import { Code } from "./codes.js";
import { malformed, type TypeDefinition } from "./definition.js";

interface TypedArrayClass {
  readonly BYTES_PER_ELEMENT: number;
  readonly prototype: ArrayBufferView;
  new (buffer: ArrayBuffer): ArrayBufferView;
}

/** Not every runtime has these. */
interface Optional {
  readonly Buffer?: { readonly prototype: Uint8Array; from(bytes: Uint8Array): Uint8Array };
  readonly Float16Array?: TypedArrayClass;
}

/** In the order of their codes. */
const TYPED_ARRAYS = [
  "Int8Array",
  "Uint8ClampedArray",
  "Int16Array",
  "Uint16Array",
  "Int32Array",
  "Uint32Array",
  "Float32Array",
  "Float64Array",
  "BigInt64Array",
  "BigUint64Array",
] as const;

const bytesOfView = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

function bytesOf(name: string, packed: unknown): Uint8Array {
  if (packed instanceof Uint8Array) return packed;
  throw malformed(name, "its bytes");
}

/** A buffer that holds these bytes and no others. */
function bufferOf(bytes: Uint8Array): ArrayBuffer {
  return (bytes.length === bytes.buffer.byteLength ? bytes : copyBytes(bytes)).buffer as ArrayBuffer;
}

const IS_LITTLE_ENDIAN = /* @__PURE__ */ (() => new Uint8Array(Uint16Array.of(1).buffer)[0] === 1)();

/** Elements are stored little-endian. On the rare host that is not, this swaps a copy. */
function littleEndian(bytes: Uint8Array, width: number): Uint8Array {
  if (IS_LITTLE_ENDIAN) return bytes;
  return bytes.map((_, i) => bytes[i - (i % width) + width - 1 - (i % width)]);
}

export const BYTES: TypeDefinition = {
  code: Code.bytes,
  name: "Uint8Array",
  form: "bytes",
  type: Uint8Array,
  pack: (bytes) => bytes,
  unpack: (bytes) => bytesOf("Uint8Array", bytes),
};

export const ARRAY_BUFFER: TypeDefinition = {
  code: Code.arrayBuffer,
  name: "ArrayBuffer",
  form: "bytes",
  type: ArrayBuffer,
  pack: (buffer: ArrayBuffer) => new Uint8Array(buffer),
  unpack: (bytes) => bufferOf(bytesOf("ArrayBuffer", bytes)),
};

export const DATA_VIEW: TypeDefinition = {
  code: Code.dataView,
  name: "DataView",
  form: "bytes",
  type: DataView,
  pack: bytesOfView,
  unpack: (bytes) => new DataView(bufferOf(bytesOf("DataView", bytes))),
};

/** A string with a lone surrogate, which UTF-8 cannot hold, as its UTF-16 code units. */
export const ILL_FORMED_TEXT: TypeDefinition = {
  code: Code.illFormedText,
  name: "IllFormedText",
  form: "bytes",
  pack(text: string) {
    const units = new Uint16Array(text.length).map((_, i) => text.charCodeAt(i));
    return littleEndian(bytesOfView(units), 2);
  },
  unpack(packed) {
    const bytes = bytesOf("string", packed);
    if (bytes.length % 2 !== 0) throw malformed("string", "a whole number of code units");
    const units = new Uint16Array(bufferOf(littleEndian(bytes, 2)));
    let text = "";
    // In pieces, because a call takes a limited number of arguments.
    for (let at = 0; at < units.length; at += 4096) text += String.fromCharCode(...units.subarray(at, at + 4096));
    return text;
  },
};

/** Its `unpack` copies the bytes. A browser has no Buffer, but must read what a server wrote. */
export function bufferType(): TypeDefinition {
  const { Buffer } = globalThis as Optional;
  return {
    code: Code.buffer,
    name: "Buffer",
    form: "bytes",
    type: Buffer,
    pack: (bytes) => bytes,
    unpack(packed) {
      const bytes = bytesOf("Buffer", packed);
      if (Buffer) return Buffer.from(bytes);
      noteLoss("the class of a Buffer");
      return copyBytes(bytes);
    },
  };
}

function typedArrayType(code: number, name: string, type: TypedArrayClass | undefined): TypeDefinition {
  const width = type?.BYTES_PER_ELEMENT ?? 1;
  return {
    code,
    name,
    form: "bytes",
    type,
    pack: (view: ArrayBufferView) => littleEndian(bytesOfView(view), width),
    unpack(packed) {
      if (!type) throw new UnsupportedType(`This runtime has no ${name}`);
      const bytes = bytesOf(name, packed);
      if (bytes.length % width !== 0) throw malformed(name, "a whole number of elements");
      return new type(bufferOf(littleEndian(bytes, width)));
    },
  };
}

export function typedArrayTypes(): TypeDefinition[] {
  return TYPED_ARRAYS.map((name, i) => typedArrayType(Code.firstTypedArray + i, name, globalThis[name]));
}

export function float16ArrayType(): TypeDefinition {
  return typedArrayType(Code.float16Array, "Float16Array", (globalThis as Optional).Float16Array);
}
