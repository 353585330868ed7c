// The usual ways in which a Rails app turns its secret into the key of a message. A message names none of them.

import type { Digest } from "../../crypto/primitives/algorithms.js";
import { encryptionSeal } from "../../rails/messages/encryptor.js";
import { messageKey } from "../../rails/messages/keys.js";
import { signatureFor } from "../../rails/messages/message.js";
import type { Seal } from "../../rails/messages/seals.js";
import { construct, type Expression, literal, method, type Options, options } from "../code/expression.js";
import { keysOf } from "../secrets.js";
import type { Clues } from "./finding.js";

/** What a message's text shows of its settings. */
export interface Shape {
  /** Undefined if it is only signed. */
  readonly cipher: "gcm" | "cbc" | undefined;
  readonly digest: Digest | undefined;
  readonly urlSafe: boolean;
}

/** What only the open message tells. */
export interface Contents {
  readonly serializer: Options[string];
  readonly purpose: string | undefined;
  readonly isLegacy: boolean;
}

export interface Attempt {
  readonly isCookie: boolean;
  readonly seal: Seal;
  readonly coder: (contents: Contents) => Expression;
}

const RAILS_SALTS = ["active_record/signed_id", "active_record/token_for", "ActiveStorage"];
const KEY_DIGESTS = ["SHA256", "SHA1"] as const;

/** An option that has its default value need not be printed. */
const unless = <Value>(value: Value, byDefault: Value): Value | undefined => (value === byDefault ? undefined : value);

function cookieAttempt(secret: Expression, { cipher, digest }: Shape, keyDigest: Digest): Attempt {
  const key = (salt: string, length: number): Uint8Array => messageKey(secret.value(), { salt, keyDigest }, length);
  const seals = {
    signed: () => signatureFor(key("signed cookie", 64), { digest }),
    gcm: () => encryptionSeal(key("authenticated encrypted cookie", 32), {}),
    cbc: () =>
      encryptionSeal(key("encrypted cookie", 32), {
        cipher: "aes-256-cbc",
        signSecret: key("signed encrypted cookie", 64),
      }),
  };
  function coder({ serializer, purpose }: Contents): Expression {
    const settings = options({
      keyDigest: unless(keyDigest, "SHA256"),
      digest: unless(digest, "SHA1"),
      cipher: cipher === "cbc" ? "aes-256-cbc" : undefined,
      serializer: unless(serializer, "json"),
      metadata: purpose === undefined ? false : undefined,
    });
    const name = literal(purpose?.replace(/^cookie\./, "") ?? "the cookie's name");
    return method(construct("RailsCookies", secret, ...settings), cipher ? "encrypted" : "signed", name);
  }
  return { isCookie: true, seal: seals[cipher ?? "signed"](), coder };
}

interface Keying {
  readonly secret: Expression;
  readonly salt?: Expression;
  readonly keyDigest?: Digest;
  readonly cipher?: "aes-128-gcm" | "aes-256-cbc";
  readonly signSecret?: Expression;
}

function messageAttempt({ secret, salt, keyDigest, cipher, signSecret }: Keying, shape: Shape): Attempt {
  const { digest, urlSafe } = shape;
  const settings = { salt: salt?.value() as string | undefined, keyDigest, cipher, digest, urlSafe };
  const seal = shape.cipher
    ? encryptionSeal(secret.value() as string, { ...settings, signSecret: signSecret?.value() as string | undefined })
    : signatureFor(messageKey(secret.value(), settings, 64), settings);
  function coder({ serializer, purpose, isLegacy }: Contents): Expression {
    const given = options({
      salt,
      keyDigest: unless(keyDigest, "SHA256"),
      cipher,
      signSecret,
      digest: unless(digest, "SHA1"),
      urlSafe: urlSafe || undefined,
      serializer,
      envelope: isLegacy ? "legacy" : undefined,
      purpose,
    });
    return construct(shape.cipher ? "MessageEncryptor" : "MessageVerifier", secret, ...given);
  }
  return { isCookie: false, seal, coder };
}

/** A signature takes a key of any size, so the secret may also be that key as it stands. */
const signingKeys = (secret: Expression): Expression[] => [secret, ...keysOf(secret, 32), ...keysOf(secret, 64)];

function keyings(secret: Expression, shape: Shape, { secrets = [], salt }: Clues): Keying[] {
  const cipher = shape.cipher === "cbc" ? "aes-256-cbc" : undefined;
  const salts = [...(salt ? [salt] : []), ...(shape.cipher ? [] : RAILS_SALTS.map(literal))];
  const derived = salts.flatMap((salt) =>
    KEY_DIGESTS.map((keyDigest): Keying => ({ secret, salt, keyDigest, cipher })),
  );
  if (!shape.cipher) return [...signingKeys(secret).map((secret) => ({ secret })), ...derived];
  const short = shape.cipher === "gcm" ? keysOf(secret, 16) : [];
  const signSecrets = [undefined, ...(cipher ? secrets.flatMap(signingKeys) : [])];
  return [
    ...keysOf(secret, 32).flatMap((secret) =>
      signSecrets.map((signSecret): Keying => ({ secret, cipher, signSecret })),
    ),
    ...short.map((secret): Keying => ({ secret, cipher: "aes-128-gcm" })),
    ...derived,
  ];
}

/** One at a time, since each derives a key. */
export function* attemptsFor(shape: Shape, clues: Clues): Generator<Attempt> {
  for (const secret of clues.secrets ?? []) {
    for (const keyDigest of KEY_DIGESTS) yield cookieAttempt(secret, shape, keyDigest);
    for (const keying of keyings(secret, shape, clues)) yield messageAttempt(keying, shape);
  }
}
