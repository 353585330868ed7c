// A column that a Rails model encrypts.

import { valueBytes } from "../../core/bytes/arrays.js";
import { UnpackError } from "../../core/errors.js";
import { parseMessage } from "../../rails/messages/column/message.js";
import { isHash } from "../../values/hash.js";
import { coderOf, construct, type Expression, type Options, options } from "../code/expression.js";
import { linkStep, type StepOf } from "../code/steps.js";
import { SALT_VARIABLE, SECRET_VARIABLE } from "../secrets.js";
import {
  around,
  blocked,
  CERTAIN,
  type Clues,
  type Explain,
  type Finding,
  failed,
  isOpen,
  PLAUSIBLE,
} from "./finding.js";
import { type LayerKind, layerOf } from "./layers.js";

const TEXT_FORMATS: readonly LayerKind[] = ["json", "richJson", "jsonish", "yaml"];

/** Deriving a column's key is slow on purpose, and a run may read thousands of values. */
const columnsBuilt = new WeakMap<Clues, Map<string, Expression>>();

function columnFor(secret: Expression, settings: Options, clues: Clues): Expression {
  const column = construct("EncryptedColumn", secret, ...options({ salt: clues.salt, ...settings }));
  const built = columnsBuilt.get(clues) ?? new Map<string, Expression>();
  if (!built.has(column.text)) columnsBuilt.set(clues, built.set(column.text, column));
  return built.get(column.text) as Expression;
}

/** `outer` is the JSON or the MessagePack that has already been read. */
export function asColumn(bytes: Uint8Array, outer: Finding, inside: Explain, clues: Clues): Finding | undefined {
  const message = isHash(outer.value) && Object.keys(outer.value).join() === "p,h" ? parseMessage(bytes) : undefined;
  if (!message) return undefined;
  const { compressed, dataKey, keyId } = message;
  const traits = [compressed && "compressed", dataKey && "with a data key", keyId && `key ${JSON.stringify(keyId)}`];
  const layer = layerOf("railsColumn", bytes, { detail: ["AES-GCM", ...traits].filter(Boolean).join(", ") });
  const seen = {
    serializer: outer.layers[0].kind === "json" ? undefined : "message_pack",
    dataKey: dataKey && true,
    keyReferences: keyId ? true : undefined,
  };
  const secrets = clues.salt ? (clues.secrets ?? []) : [];
  for (const secret of secrets) {
    for (const keyDigest of [undefined, "SHA1"]) {
      const stepFor = (type?: string): StepOf<"link"> => ({
        ...linkStep(columnFor(secret, { keyDigest, ...seen, type }, clues)),
        seals: type === "string" ? "text" : "bytes",
      });
      let value: unknown;
      try {
        value = coderOf(stepFor().link).load(bytes);
      } catch (error) {
        if (error instanceof UnpackError && error.code === "NOT_AUTHENTIC") continue;
        return failed(layer, stepFor(), error, bytes, CERTAIN);
      }
      const isText = typeof value === "string";
      const plain = valueBytes(value);
      const inner = inside(plain);
      const step = stepFor(isText ? "string" : "binary");
      // Most columns hold plain text, which would often pass for YAML.
      if (
        isOpen(inner) &&
        inner.confidence >= (isText ? CERTAIN : PLAUSIBLE) &&
        (!isText || TEXT_FORMATS.includes(inner.layers[0].kind))
      )
        return around(layer, [step], inner, { confidence: CERTAIN });
      const content = layerOf(isText ? "text" : "bytes", plain);
      return { layers: [layer, content], steps: [step], confidence: CERTAIN, value };
    }
  }
  const advice =
    secrets.length === 0
      ? `To decrypt it, put the app's primary_key or deterministic_key in ${SECRET_VARIABLE}, and its key_derivation_salt in ${SALT_VARIABLE}`
      : `${SECRET_VARIABLE} or ${SALT_VARIABLE} is not this column's, or the payload was changed`;
  return blocked(layer, { message: advice, code: "NOT_AUTHENTIC" });
}
