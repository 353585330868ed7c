import { encodeUtf8 } from "#platform";
import { copyBytes, viewBytes } from "../core/bytes.js";
import type { BytesLike } from "../core/coder.js";
import { UnsupportedCodec } from "../core/errors.js";
import { checkInteger, checkOptionNames } from "../core/format.js";

/** Keys of 32 random bytes, each under a number from 0 to 255. */
export type Keys = Readonly<Record<number, BytesLike>>;

export interface KeyOptions {
  /** Where the payloads belong, such as `users.notes`. It is not stored, and a payload loads only under the same text. */
  readonly context?: string;
}

interface RingKey {
  readonly secret: Uint8Array;
  /** What is authenticated beside the data: the key's number, the context's length, and the context. */
  readonly preamble: Uint8Array;
}

const KEY_BYTES = 32;

/** Checks a table of keys, and returns the look-up for it. No message quotes an argument, which may be a misplaced key. */
export function keyRing(current: number, keys: Keys, options: KeyOptions): (number: number) => RingKey {
  if (typeof current !== "number") throw new TypeError("Expected the current key's number, then the keys by number");
  if (typeof keys !== "object" || !keys || viewBytes(keys)) throw new TypeError("Expected keys by number: { 1: key }");
  checkOptionNames(options, ["context"]);
  const { context = "" } = options;
  if (typeof context !== "string" || !context.isWellFormed()) throw new TypeError("context must be valid text");

  const ring: RingKey[] = [];
  for (const [name, key] of Object.entries(keys)) {
    const number = checkInteger("A key's number", +name, 0, 255);
    ring[number] = { secret: checkKey(number, key), preamble: preambleOf(number, encodeUtf8(context)) };
  }
  if (!ring[current]) throw new RangeError(`There is no key ${current}`);
  return (number) => {
    if (ring[number]) return ring[number];
    throw new UnsupportedCodec(`The payload names key ${number}, which this coder does not have`);
  };
}

function checkKey(number: number, key: unknown): Uint8Array {
  const bytes = viewBytes(key);
  if (!bytes) throw new TypeError(`Key ${number} must be bytes; decode a key that is hex or Base64 text`);
  if (bytes.length !== KEY_BYTES) throw new RangeError(`Key ${number} must be ${KEY_BYTES} bytes, not ${bytes.length}`);
  return copyBytes(bytes);
}

function preambleOf(number: number, context: Uint8Array): Uint8Array {
  const preamble = new Uint8Array(5 + context.length);
  preamble[0] = number;
  new DataView(preamble.buffer).setUint32(1, context.length);
  preamble.set(context, 5);
  return preamble;
}
