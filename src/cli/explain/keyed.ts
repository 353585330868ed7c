// The payloads of Encrypted and Signed, which have no signature: a key proves one, and without it there is only a guess.

import { UnpackError } from "../../core/errors.js";
import { Encrypted, Signed } from "../../crypto/index.js";
import { DIGEST_BYTES, GCM_NONCE_BYTES, GCM_TAG_BYTES } from "../../crypto/primitives/algorithms.js";
import { keysOf, SECRET_VARIABLE } from "../secrets.js";
import {
  around,
  blocked,
  CERTAIN,
  type Clues,
  type Explain,
  type Finding,
  isConvincing,
  isOpen,
  type Obstacle,
  PLAUSIBLE,
} from "./finding.js";
import { layerOf } from "./layers.js";

const KEY_BYTES = 32;
const ENCRYPTED_OVERHEAD = 1 + GCM_NONCE_BYTES + GCM_TAG_BYTES;
/** People number their keys from 0 or 1. Any number opens with its key. */
const LAST_LIKELY_KEY = 31;

const KEYED_CODERS = [
  { name: "Encrypted", kind: "encrypted", Keyed: Encrypted },
  { name: "Signed", kind: "signed", Keyed: Signed },
] as const;

export function openKeyed(bytes: Uint8Array, inside: Explain, { secrets = [], context }: Clues): Finding | undefined {
  const number = bytes[0];
  for (const key of secrets.flatMap((secret) => keysOf(secret, KEY_BYTES))) {
    for (const { name, kind, Keyed } of KEYED_CODERS) {
      let plain: Uint8Array;
      try {
        plain = new Keyed(number, { [number]: key.value() as Uint8Array }, { context }).load(bytes);
      } catch (error) {
        if (error instanceof UnpackError) continue;
        throw error;
      }
      const layer = layerOf(kind, bytes, { detail: `key ${number}, authentic` });
      return around(layer, [{ kind: "key", name, number, key, context }], inside(plain), { confidence: CERTAIN });
    }
  }
  return undefined;
}

/** Whether the first bytes have about as many different values, and high bits, as random ones would. */
function looksRandom(bytes: Uint8Array): boolean {
  const sample = bytes.subarray(0, 1024);
  const high = sample.filter((byte) => byte >= 0x80).length;
  const expectedValues = 256 * (1 - (255 / 256) ** sample.length);
  return (
    Math.abs(high - sample.length / 2) <= 2.2 * Math.sqrt(sample.length) && new Set(sample).size >= 0.7 * expectedValues
  );
}

function lackOfKey(number: number, purpose: string, { secrets = [] }: Clues): Obstacle {
  const hasKey = secrets.some((secret) => keysOf(secret, KEY_BYTES).length > 0);
  const message =
    secrets.length === 0
      ? `To ${purpose}, put key ${number} in ${SECRET_VARIABLE}, and give its --context if it has one`
      : hasKey
        ? `${SECRET_VARIABLE} is not key ${number}, or --context is not the writer's, or the payload was changed`
        : `${SECRET_VARIABLE} must be a key of ${KEY_BYTES} bytes, in Base64 or hex`;
  return { message, code: "NOT_AUTHENTIC" };
}

/** A whole payload between one byte and 32 random ones. */
export function guessSigned(bytes: Uint8Array, inside: Explain, clues: Clues): Finding | undefined {
  const end = bytes.length - DIGEST_BYTES.SHA256;
  if (end < 3 || bytes[0] > LAST_LIKELY_KEY || !looksRandom(bytes.subarray(end))) return undefined;
  const inner = inside(bytes.subarray(1, end));
  const innermost = inner.layers.at(-1)?.kind;
  const isText = isOpen(inner) && (innermost === "text" || innermost === "json") && end > 6;
  if (!isConvincing(inner) && !isText) return undefined;
  const layer = layerOf("signed", bytes, { guess: true, detail: `key ${bytes[0]}, not verified` });
  const unverified = lackOfKey(bytes[0], "verify the signature", clues);
  return around(layer, [], inner, { confidence: PLAUSIBLE, unverified });
}

export function guessEncrypted(bytes: Uint8Array, clues: Clues): Finding | undefined {
  if (bytes.length < ENCRYPTED_OVERHEAD || bytes[0] > LAST_LIKELY_KEY || !looksRandom(bytes.subarray(1)))
    return undefined;
  const detail = `key ${bytes[0]}, ${bytes.length - ENCRYPTED_OVERHEAD} bytes of data`;
  const layer = layerOf("encrypted", bytes, { guess: true, detail });
  return blocked(layer, lackOfKey(bytes[0], "decrypt it", clues), PLAUSIBLE);
}
