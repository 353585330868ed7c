import type { BytesLike, TextCoder } from "../../core/coder.js";
import { described } from "../../core/description.js";
import { checkChoice } from "../../core/options.js";
import { railsDefaults } from "./defaults.js";
import { describeMessages } from "./description.js";
import { messageKey, type Secret, secretBytes } from "./keys.js";
import {
  envelopeFormat,
  isUrlSafe,
  METADATA_NAMES,
  type MessageSettings,
  type MetadataOptions,
  messageCoder,
  SETTING_NAMES,
  signatureFor,
} from "./message.js";
import { withRotations } from "./rotations.js";
import { gcm, type Seal, signedCbc } from "./seals.js";

const KEY_BYTES = { "aes-256-gcm": 32, "aes-128-gcm": 16, "aes-256-cbc": 32 } as const;
type Cipher = keyof typeof KEY_BYTES;

interface EncryptorSettings extends MessageSettings {
  readonly cipher?: Cipher;
  /** The key that signs a CBC message. Default: the key that encrypts it. */
  readonly signSecret?: Secret;
}

export interface MessageEncryptorOptions extends EncryptorSettings, MetadataOptions {
  /** Earlier secrets and settings, which are tried in order on load. Each names only what differs. */
  readonly rotations?: readonly (EncryptorSettings & { readonly secret?: Secret })[];
}

export function encryptionSeal(secret: Secret, settings: EncryptorSettings): Seal {
  const { cipher = railsDefaults(settings).cipher, signSecret } = settings;
  const size = KEY_BYTES[checkChoice("cipher", cipher, Object.keys(KEY_BYTES) as Cipher[])];
  const key = messageKey(secret, settings, size);
  if (key.length !== size)
    throw new RangeError(`${cipher} needs a key of ${size} bytes, not ${key.length}; give a salt to derive one`);
  if (cipher !== "aes-256-cbc") return gcm(key, isUrlSafe(settings));
  const signingKey = signSecret === undefined ? key : secretBytes(signSecret, "signSecret");
  return signedCbc(key, signatureFor(signingKey, settings), isUrlSafe(settings));
}

/**
 * ActiveSupport::MessageEncryptor: a value as encrypted text, which nobody can read or change without the key.
 *
 * @example
 * ```ts
 * import { MessageEncryptor } from "packrail/rails";
 *
 * const notes = new MessageEncryptor("the app's secret_key_base", { salt: "notes" });
 * notes.load(notes.dump("Call Ann")); // => "Call Ann"
 * ```
 */
export class MessageEncryptor implements TextCoder {
  readonly dump: (value: unknown) => string;
  readonly load: (payload: string | BytesLike) => unknown;

  constructor(secret: Secret, options: MessageEncryptorOptions = {}) {
    const names = [...SETTING_NAMES, "cipher", "signSecret"];
    const schemes = withRotations(secret, options, names, METADATA_NAMES).map((settings) => ({
      seal: encryptionSeal(settings.secret, settings),
      format: envelopeFormat(settings),
    }));
    const { dump, load } = messageCoder(schemes, options);
    this.dump = dump;
    this.load = load;
    described(this, () =>
      describeMessages("MessageEncryptor", options, (other) => new MessageEncryptor(secret, other)),
    );
  }
}
