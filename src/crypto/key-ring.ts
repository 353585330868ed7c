import { hmac } from "#crypto";
import { encodeUtf8 } from "#platform";
import { viewBytes } from "../core/bytes/arrays.js";
import type { BytesLike } from "../core/coder.js";
import { described, type Fact, type Versioned } from "../core/description.js";
import { UnsupportedCodec } from "../core/errors.js";
import { checkInteger, checkOptionNames } from "../core/options.js";

/** Keys of 32 random bytes, each under a number from 0 to 255. */
export type Keys = Readonly<Record<number, BytesLike>>;

export interface KeyOptions {
  /** Where the payloads belong, such as `users.notes`. It is not stored, and a payload loads only under the same text. */
  readonly context?: string;
}

const KEY_BYTES = 32;

/**
 * Checks a table of keys, and returns the look-up of their working keys. Each is derived from a key, the coder's name,
 * the key's number and the context, which authenticates all of those at no cost to a message.
 */
export function keyRing(
  coderName: string,
  current: number,
  keys: Keys,
  options: KeyOptions,
): (number: number) => Uint8Array {
  // No message quotes an argument, which may be a misplaced key.
  if (typeof current !== "number") throw new TypeError("Expected the current key's number, then the keys by number");
  if (typeof keys !== "object" || !keys || viewBytes(keys)) throw new TypeError("Expected keys by number: { 1: key }");
  checkOptionNames(options, ["context"]);
  const { context = "" } = options;
  if (typeof context !== "string" || !context.isWellFormed()) throw new TypeError("context must be valid text");

  const ring: Uint8Array[] = [];
  for (const [name, key] of Object.entries(keys)) {
    const number = checkInteger("A key's number", +name, 0, 255);
    ring[number] = hmac("SHA256", checkKey(number, key), encodeUtf8(`packrail ${coderName} ${number} ${context}`));
  }
  if (!ring[current]) throw new RangeError(`There is no key ${current}`);
  return (number) => {
    if (ring[number]) return ring[number];
    throw new UnsupportedCodec(`The payload names key ${number}, which this coder does not have`);
  };
}

/** Names the keys by their numbers alone. */
export function describeCipher(name: string, cipher: Versioned, keys: Keys, { context }: KeyOptions): void {
  const fact = (number: number): Fact => ({ kind: "key", name: `${number}` });
  const contexts: Fact[] = context ? [{ kind: "context", name: context }] : [];
  const writes = [fact(cipher.currentVersion), ...contexts];
  const reads = [...Object.keys(keys).map((number) => fact(+number)), ...contexts];
  described(cipher, () => ({ name, role: "cipher", versioned: cipher, writes, reads }));
}

function checkKey(number: number, key: unknown): Uint8Array {
  const bytes = viewBytes(key);
  if (!bytes) throw new TypeError(`Key ${number} must be bytes; decode a key that is hex or Base64 text`);
  if (bytes.length !== KEY_BYTES) throw new RangeError(`Key ${number} must be ${KEY_BYTES} bytes, not ${bytes.length}`);
  return bytes;
}
