import { decodeLatin1 } from "#platform";
import { payloadBytes } from "../../core/bytes/arrays.js";
import type { TextCoder } from "../../core/coder.js";
import { UnpackError } from "../../core/errors.js";
import { noteOutdated } from "../../core/load-notes.js";
import { checkChoice } from "../../core/options.js";
import { notAuthentic } from "../../crypto/not-authentic.js";
import type { Digest } from "../../crypto/primitives/algorithms.js";
import { textCoder } from "../../formats/shared/text-coder.js";
import { railsDefaults } from "./defaults.js";
import { type EnvelopeFormat, unwrap, wrap } from "./envelope.js";
import { checkDigest, type DerivationOptions } from "./keys.js";
import { checkExpiry, checkPurpose, type ExpiryOptions, expiryOf } from "./metadata.js";
import { type Seal, signature } from "./seals.js";
import { railsJsonWriter, resolveSerializer, type SerializerOption } from "./serializers.js";

/** The settings that verifiers and encryptors share, and that a rotation may override. */
export interface MessageSettings extends DerivationOptions {
  /** The signature's hash. Default SHA1. */
  readonly digest?: Digest;
  readonly serializer?: SerializerOption;
  /** How a purpose and an expiry are written. Both are read; Rails reads `"inline"` from 7.1. */
  readonly envelope?: "inline" | "legacy";
  /** Writes Base64 that needs no escaping in a URL. */
  readonly urlSafe?: boolean;
}

export interface MetadataOptions extends ExpiryOptions {
  /** What the messages are for. One loads only under the purpose that it was written with. */
  readonly purpose?: string;
}

export const SETTING_NAMES = ["salt", "keyDigest", "defaults", "digest", "serializer", "envelope", "urlSafe"];
export const METADATA_NAMES = ["purpose", "expiresIn", "expiresAt"];

/** One way to write and read messages. A coder has its own, and one for each rotation. */
export interface Scheme {
  readonly seal: Seal;
  readonly format: EnvelopeFormat;
}

export function isUrlSafe({ urlSafe = false }: MessageSettings): boolean {
  return checkChoice("urlSafe", urlSafe, [true, false]);
}

export function signatureFor(key: Uint8Array, settings: MessageSettings): Seal {
  const digest = checkDigest("digest", settings.digest ?? "SHA1");
  return signature(key, digest, isUrlSafe(settings), railsDefaults(settings).readsBothAlphabets);
}

export function envelopeFormat(settings: MessageSettings): EnvelopeFormat {
  const defaults = railsDefaults(settings);
  const { serializer = defaults.serializer } = settings;
  const isNamed = typeof serializer === "string";
  // A coder of the user's own may not be able to hold a hash around its value.
  const { envelope = isNamed ? defaults.envelope : "legacy" } = settings;
  return {
    serializer: resolveSerializer(serializer, settings),
    writeJson: railsJsonWriter(settings),
    writesInline: checkChoice("envelope", envelope, ["inline", "legacy"]) === "inline",
    readsInline: true,
    keepsTimes: isNamed && serializer.startsWith("message_pack"),
  };
}

/** A message is ASCII, so any other byte only has to fail its check. */
export function messageText(payload: unknown): string {
  if (typeof payload === "string") return payload;
  const bytes = payloadBytes(payload);
  return decodeLatin1(bytes, 0, bytes.length);
}

/** Writes with the first scheme, and reads with the first that can. */
export function messageCoder(
  schemes: readonly Scheme[],
  options: MetadataOptions,
  accepted: readonly string[] = [options.purpose ?? ""],
): TextCoder {
  const { purpose } = options;
  if (purpose !== undefined && !(typeof purpose === "string" && purpose.isWellFormed()))
    throw new TypeError("purpose must be valid text");
  const expiry = expiryOf(options);
  const [current] = schemes;
  return textCoder({
    dump: (value) => current.seal.close(wrap(value, { expiresAt: expiry(), purpose }, current.format)),
    load(payload) {
      const text = messageText(payload);
      let failure: unknown;
      for (const scheme of schemes) {
        const body = scheme.seal.open(text);
        if (!body) continue;
        try {
          const message = unwrap(body, scheme.format);
          checkExpiry(message.expiry);
          checkPurpose(message.purpose, accepted);
          const value = message.value();
          if (scheme !== current) noteOutdated();
          return value;
        } catch (error) {
          if (error instanceof UnpackError && (error.code === "EXPIRED" || error.code === "WRONG_PURPOSE")) throw error;
          // A rotation may have the same key and another serializer.
          failure ??= error;
        }
      }
      throw failure ?? notAuthentic();
    },
  });
}
