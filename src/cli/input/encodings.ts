import { parseBase64 } from "../../core/text/base64.js";
import { payloadText } from "../../core/text/decoding.js";
import { choice, type Flag, type Flags } from "../command.js";
import { explain } from "../explain/explain.js";
import { type Clues, PLAUSIBLE } from "../explain/finding.js";

const ENCODINGS = ["raw", "hex", "base64", "postgres", "redis"] as const;
type Encoding = (typeof ENCODINGS)[number];

export const INPUT_FLAG: Record<string, Flag> = {
  input: { short: "i", value: "ENCODING", help: `${ENCODINGS.join(", ")}; guessed unless given` },
};

export interface Input {
  readonly bytes: Uint8Array;
  readonly encoding: Encoding;
  readonly guessed: boolean;
}

function fromHex(text: string): Uint8Array | undefined {
  const digits = text.replace(/^0x|\s+/gi, "");
  return digits.length % 2 === 0 && !/[^\da-f]/i.test(digits) ? Buffer.from(digits, "hex") : undefined;
}

function fromBase64(text: string): Uint8Array | undefined {
  try {
    return parseBase64(text);
  } catch {
    return undefined;
  }
}

const REDIS_ESCAPES: Record<string, string> = { n: "\n", r: "\r", t: "\t", a: "\x07", b: "\b" };

function fromRedis(text: string): Uint8Array | undefined {
  if (text.length < 2 || text[0] !== '"' || !text.endsWith('"') || /[^ -~]/.test(text)) return undefined;
  const unescaped = (_: string, hex: string | undefined, char: string): string =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (REDIS_ESCAPES[char] ?? char);
  return Buffer.from(text.slice(1, -1).replace(/\\(?:x([\da-f]{2})|(.))/gi, unescaped), "latin1");
}

const DECODERS: Record<Exclude<Encoding, "raw">, (text: string) => Uint8Array | undefined> = {
  postgres: (text) => (text.startsWith("\\x") ? fromHex(text.slice(2)) : undefined),
  redis: fromRedis,
  hex: fromHex,
  base64: fromBase64,
};

/** Undefined if the bytes are not text. */
export function textOf(bytes: Uint8Array): string | undefined {
  try {
    return payloadText(bytes);
  } catch {
    return undefined;
  }
}

export function decodeInput(bytes: Uint8Array, flags: Flags, clues: Clues = {}): Input {
  const stated = choice(flags, "input", ENCODINGS);
  const text = textOf(bytes)?.trim();
  if (stated) {
    const decoded = stated === "raw" ? bytes : text === undefined ? undefined : DECODERS[stated](text);
    if (!decoded) throw new Error(`The input is not in the ${stated} encoding`);
    return { bytes: decoded, encoding: stated, guessed: false };
  }
  for (const encoding of text ? (["postgres", "redis", "hex", "base64"] as const) : []) {
    const decoded = DECODERS[encoding](text as string);
    if (!decoded) continue;
    // Digits, a word or a quoted string may be the payload itself, so those must decode to something known.
    const telling = { postgres: /^/, redis: /\\x/, hex: /[a-f]|^0\d/i, base64: /=$/ }[encoding].test(text as string);
    if (telling || explain(decoded, clues).confidence >= PLAUSIBLE)
      return { bytes: decoded, encoding, guessed: encoding !== "postgres" };
  }
  return { bytes, encoding: "raw", guessed: false };
}
