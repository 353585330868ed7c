import { utf8Length } from "#platform";
import type { TextCoder } from "../../core/coder.js";
import { described } from "../../core/description.js";
import { PackError } from "../../core/errors.js";
import { checkChoice, checkOptionNames } from "../../core/options.js";
import { notAuthentic } from "../../crypto/not-authentic.js";
import type { Digest } from "../../crypto/primitives/algorithms.js";
import { type DefaultsOption, railsDefaults } from "./defaults.js";
import { describeMessages } from "./description.js";
import { encryptionSeal } from "./encryptor.js";
import { messageKey, type Secret } from "./keys.js";
import { envelopeFormat, messageCoder, messageText, type Scheme, signatureFor } from "./message.js";
import type { ExpiryOptions } from "./metadata.js";
import { withRotations } from "./rotations.js";
import type { SerializerOption } from "./serializers.js";

/** Each has the name of the app's setting in `config.action_dispatch`. */
interface CookieSalts {
  readonly signedCookieSalt?: string;
  /** For aes-256-gcm. */
  readonly authenticatedEncryptedCookieSalt?: string;
  /** For aes-256-cbc, whose cookies are signed with a key from the next. */
  readonly encryptedCookieSalt?: string;
  readonly encryptedSignedCookieSalt?: string;
}

const DEFAULT_SALTS: Required<CookieSalts> = {
  signedCookieSalt: "signed cookie",
  authenticatedEncryptedCookieSalt: "authenticated encrypted cookie",
  encryptedCookieSalt: "encrypted cookie",
  encryptedSignedCookieSalt: "signed encrypted cookie",
};

interface CookieSettings extends DefaultsOption, CookieSalts {
  /** The hash that derives the keys from `secret_key_base`. */
  readonly keyDigest?: Digest;
  /** The hash that signs a signed cookie. Default SHA1. */
  readonly digest?: Digest;
  /** The cipher that writes an encrypted cookie. Both are read. */
  readonly cipher?: "aes-256-gcm" | "aes-256-cbc";
  readonly serializer?: SerializerOption;
}

export interface RailsCookiesOptions extends CookieSettings {
  /** Writes a cookie's name into it, so that it loads under no other. */
  readonly metadata?: boolean;
  /** Earlier secrets and settings, which are tried in order on load. Each names only what differs. */
  readonly rotations?: readonly (CookieSettings & { readonly secret?: Secret })[];
}

const MAX_COOKIE_BYTES = 4096;

function jarsFor(settings: CookieSettings & { readonly secret: Secret }): { signed: Scheme; encrypted: Scheme[] } {
  const { secret, defaults, keyDigest, digest } = settings;
  const chosen = railsDefaults(settings);
  const { serializer = chosen.cookieSerializer, cipher = chosen.cipher } = settings;
  const key = (name: keyof CookieSalts, length: number) =>
    messageKey(secret, { salt: settings[name] ?? DEFAULT_SALTS[name], keyDigest, defaults }, length);
  // Rails serializes a cookie before it wraps it, so the envelope is always the legacy one.
  const format = { ...envelopeFormat({ serializer, defaults, envelope: "legacy" }), readsInline: false };
  const seals = [
    encryptionSeal(key("authenticatedEncryptedCookieSalt", 32), { cipher: "aes-256-gcm" }),
    encryptionSeal(key("encryptedCookieSalt", 32), {
      cipher: "aes-256-cbc",
      signSecret: key("encryptedSignedCookieSalt", 64),
    }),
  ];
  if (checkChoice("cipher", cipher, ["aes-256-gcm", "aes-256-cbc"]) === "aes-256-cbc") seals.reverse();
  return {
    signed: { seal: signatureFor(key("signedCookieSalt", 64), { digest, defaults }), format },
    encrypted: seals.map((seal) => ({ seal, format })),
  };
}

/** A cookie's value is form-encoded, so a bare `+` is a space. */
function fromHeader(payload: unknown): string {
  const text = messageText(payload).replaceAll("+", " ");
  try {
    return decodeURIComponent(text);
  } catch {
    throw notAuthentic();
  }
}

/**
 * The signed and the encrypted cookies of a Rails app. A cookie's coder has its value as it stands in the header.
 *
 * @example
 * ```ts
 * import { RailsCookies } from "packrail/rails";
 *
 * const session = new RailsCookies("the app's secret_key_base", { defaults: 8.0 }).encrypted("_shop_session");
 * session.load(session.dump({ user_id: 7 })); // => { user_id: 7 }
 * ```
 */
export class RailsCookies {
  /** The coder for `cookies.signed[name]`. */
  readonly signed: (name: string, options?: ExpiryOptions) => TextCoder;
  /** The coder for `cookies.encrypted[name]`, and for the session in the cookie of that name. */
  readonly encrypted: (name: string, options?: ExpiryOptions) => TextCoder;

  constructor(secretKeyBase: Secret, options: RailsCookiesOptions = {}) {
    const names = ["defaults", "keyDigest", "digest", "cipher", "serializer", ...Object.keys(DEFAULT_SALTS)];
    const jars = withRotations(secretKeyBase, options, names, ["metadata"]).map(jarsFor);
    const defaults = railsDefaults(options);
    const metadata = checkChoice("metadata", options.metadata ?? defaults.metadata, [true, false]);

    const jar =
      (kind: "signed" | "encrypted", schemes: readonly Scheme[]) =>
      (name: string, expiry: ExpiryOptions = {}): TextCoder => {
        if (typeof name !== "string" || !name) throw new TypeError("A cookie needs a name");
        checkOptionNames(expiry, ["expiresIn", "expiresAt"]);
        const purpose = `cookie.${name}`;
        // As in Rails, a cookie that was written without a purpose loads under any name.
        const coder = messageCoder(schemes, { ...expiry, purpose: metadata ? purpose : undefined }, [purpose, ""]);
        const room = MAX_COOKIE_BYTES - (defaults.countsCookieName ? utf8Length(name) : 0);
        const cookie: TextCoder = {
          dump(value) {
            const text = coder.dump(value);
            if (text.length <= room) return encodeURIComponent(text);
            throw new PackError(`The cookie has ${text.length} bytes, and ${room} fit`, { code: "TOO_LARGE" });
          },
          load: (payload) => coder.load(fromHeader(payload)),
        };
        const rebuild = (other: RailsCookiesOptions) => new RailsCookies(secretKeyBase, other)[kind](name, expiry);
        return described(cookie, () => describeMessages(`RailsCookies.${kind}`, options, rebuild));
      };
    this.signed = jar(
      "signed",
      jars.map(({ signed }) => signed),
    );
    this.encrypted = jar(
      "encrypted",
      jars.flatMap(({ encrypted }) => encrypted),
    );
  }
}
