import type { BytesLike, TextCoder } from "../../core/coder.js";
import { described } from "../../core/description.js";
import { describeMessages } from "./description.js";
import { messageKey, type Secret } from "./keys.js";
import {
  envelopeFormat,
  METADATA_NAMES,
  type MessageSettings,
  type MetadataOptions,
  messageCoder,
  SETTING_NAMES,
  signatureFor,
} from "./message.js";
import { withRotations } from "./rotations.js";

export interface MessageVerifierOptions extends MessageSettings, MetadataOptions {
  /** Earlier secrets and settings, which are tried in order on load. Each names only what differs. */
  readonly rotations?: readonly (MessageSettings & { readonly secret?: Secret })[];
}

/**
 * ActiveSupport::MessageVerifier: a value as signed text, which anyone can read and nobody can change.
 *
 * @example
 * ```ts
 * import { MessageVerifier } from "packrail/rails";
 *
 * const links = new MessageVerifier("the app's secret_key_base", { salt: "links", expiresIn: 900 });
 * links.load(links.dump({ id: 7 })); // => { id: 7 }
 * ```
 */
export class MessageVerifier implements TextCoder {
  readonly dump: (value: unknown) => string;
  readonly load: (payload: string | BytesLike) => unknown;

  constructor(secret: Secret, options: MessageVerifierOptions = {}) {
    const schemes = withRotations(secret, options, SETTING_NAMES, METADATA_NAMES).map((settings) => ({
      seal: signatureFor(messageKey(settings.secret, settings, 64), settings),
      format: envelopeFormat(settings),
    }));
    const { dump, load } = messageCoder(schemes, options);
    this.dump = dump;
    this.load = load;
    described(this, () => describeMessages("MessageVerifier", options, (other) => new MessageVerifier(secret, other)));
  }
}
