// Rails' signed and encrypted messages and cookies.

import type { Bytes } from "../../core/coder.js";
import { UnpackError } from "../../core/errors.js";
import { DIGEST_BYTES, type Digest } from "../../crypto/primitives/algorithms.js";
import { type Unwrapped, unwrap } from "../../rails/messages/envelope.js";
import { envelopeFormat } from "../../rails/messages/message.js";
import type { Expression } from "../code/expression.js";
import type { Step } from "../code/steps.js";
import { SALT_VARIABLE, SECRET_VARIABLE } from "../secrets.js";
import {
  around,
  blocked,
  CERTAIN,
  type Clues,
  type Explain,
  type Finding,
  isOpen,
  type Obstacle,
  withWholeArray,
} from "./finding.js";
import { type Layer, type LayerKind, layerOf } from "./layers.js";
import { type Attempt, attemptsFor, type Shape } from "./rails-secrets.js";

const GCM_END = /--[\w+/-]{16}--[\w+/-]{22}(==)?$/;
const CBC_END = /--[\w+/-]{22}(==)?$/;
const DIGEST_END = /--([\da-f]+)$/;
/** More than any of those endings. */
const END_LENGTH = 140;

const SERIALIZER_NAMES: Record<string, string> = { Json: "json", Marshal: "marshal", RailsMessagePack: "message_pack" };

const LAYER_KINDS = {
  encrypted: { message: "railsEncryptedMessage", cookie: "railsEncryptedCookie" },
  signed: { message: "railsSignedMessage", cookie: "railsSignedCookie" },
} as const;

const isMessageText = (text: string): boolean => !/[^\w+/=-]/.test(text);

interface Message {
  readonly text: string;
  readonly shape: Shape;
  /** The data of a message that is only signed. */
  readonly body?: Bytes;
}

function parse(bytes: Uint8Array): Message | undefined {
  const stored = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (!stored.subarray(-END_LENGTH).includes("--")) return undefined;
  // A cookie is escaped as it stands in the header.
  const text = stored.toString("latin1").replace(/%(2B|2F|3D)/gi, decodeURIComponent);
  if (!isMessageText(text)) return undefined;
  const end = text.slice(-END_LENGTH);
  const hex = DIGEST_END.exec(end)?.[1] ?? "";
  const digest = (Object.keys(DIGEST_BYTES) as Digest[]).find((name) => DIGEST_BYTES[name] * 2 === hex.length);
  if (!digest)
    return GCM_END.test(end) ? { text, shape: { cipher: "gcm", digest, urlSafe: !end.endsWith("=") } } : undefined;
  const data = text.slice(0, -hex.length - 2);
  if (data === "") return undefined;
  const body = Buffer.from(data, "base64");
  const inner = body.toString("latin1");
  if (isMessageText(inner) && CBC_END.test(inner.slice(-END_LENGTH)))
    return { text, shape: { cipher: "cbc", digest, urlSafe: !inner.endsWith("=") } };
  return { text, shape: { cipher: undefined, digest, urlSafe: /[_-]/.test(data) || data.length % 4 !== 0 }, body };
}

function lackOfSecret(purpose: string, { secrets = [] }: Clues): Obstacle {
  const salt = `a message that is no cookie may need its salt in ${SALT_VARIABLE}`;
  const message =
    secrets.length === 0
      ? `To ${purpose}, put the app's secret_key_base in ${SECRET_VARIABLE}; ${salt}`
      : `${SECRET_VARIABLE} is not this message's secret, or the message was changed; ${salt}`;
  return { message, code: "NOT_AUTHENTIC" };
}

function stepFor({ coder }: Attempt, purpose: string | undefined, isLegacy: boolean): Step {
  const wrap = (inner: Expression | undefined): Expression =>
    coder({ serializer: inner && (SERIALIZER_NAMES[inner.exportName ?? ""] ?? inner), purpose, isLegacy });
  return { kind: "wrapper", name: wrap(undefined).text, wrap };
}

/** The envelope and the value in an open message. Without the attempt that opened it, there is no coder to print. */
function explainBody(layer: Layer, body: Bytes, inside: Explain, attempt?: Attempt): Finding {
  let serialized = body;
  let found: Finding | undefined;
  const load = (bytes: Bytes): unknown => {
    serialized = bytes;
    found = inside(bytes);
    return found.array ?? found.value;
  };
  let message: Unwrapped;
  let value: unknown;
  try {
    const format = envelopeFormat({ serializer: { dump: String, load } });
    message = unwrap(body, { ...format, readsInline: !attempt?.isCookie });
    value = message.value();
  } catch (error) {
    if (!(error instanceof UnpackError)) throw error;
    return { layers: [layer], steps: [], confidence: CERTAIN, damage: { error, bytes: body } };
  }
  const inner = withWholeArray(found as Finding);
  const purpose = typeof message.purpose === "symbol" ? message.purpose.description : message.purpose?.toString();
  const { expiry } = message;
  const envelope = { ...(purpose !== undefined && { purpose }), ...(expiry ? { expires: expiry } : {}) };
  return around(layer, attempt ? [stepFor(attempt, purpose, serialized !== body)] : [], inner, {
    confidence: CERTAIN,
    value: isOpen(inner) ? value : undefined,
    envelope: Object.keys(envelope).length > 0 ? envelope : undefined,
  });
}

export function explainMessage(bytes: Uint8Array, inside: Explain, clues: Clues): Finding | undefined {
  const message = parse(bytes);
  if (!message) return undefined;
  const { text, shape, body } = message;
  const method = shape.cipher ? `AES-${shape.cipher.toUpperCase()}` : `HMAC-${shape.digest}`;
  const kinds = LAYER_KINDS[shape.cipher ? "encrypted" : "signed"];
  const layerIn = (state: string, kind: LayerKind = kinds.message): Layer =>
    layerOf(kind, bytes, { detail: `${method}, ${state}` });
  for (const attempt of attemptsFor(shape, clues)) {
    const opened = attempt.seal.open(text);
    if (opened)
      return explainBody(
        layerIn("authentic", attempt.isCookie ? kinds.cookie : kinds.message),
        opened,
        inside,
        attempt,
      );
  }
  if (!body) return blocked(layerIn("not decrypted"), lackOfSecret("decrypt it", clues));
  const found = explainBody(layerIn("not verified"), body, inside);
  // A name, two dashes and a hash are ordinary text too.
  if (found.layers.at(-1)?.kind === "unknown" || (found.damage && found.layers.at(-1)?.guess)) return undefined;
  return { ...found, unverified: lackOfSecret("verify the signature", clues) };
}
