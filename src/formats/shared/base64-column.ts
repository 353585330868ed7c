import type { Versioned } from "../../coders/versions.js";
import { wellFormed } from "../../core/bytes/arrays.js";
import { castUnknown } from "../../core/cast.js";
import type { Coder } from "../../core/coder.js";
import { PackError, UnpackError } from "../../core/errors.js";
import { Base64 } from "../base64.js";

/** The only texts that are both JSON and Base64. */
const JSON_TOO = /^\s*(null|true|\d+([eE]\+?\d+)?)\s*$/;

function decoded(text: unknown): Uint8Array | undefined {
  try {
    return Base64.load(text as string);
  } catch (error) {
    if (error instanceof UnpackError) return undefined;
    throw error;
  }
}

/**
 * A coder's payloads as the Base64 of a text column. The text of an unprefixed version stays as it is, since that is
 * what the column held before, and what the old code reads. A null payload passes through.
 */
export function inBase64(
  coder: object,
  versions: object = coder,
): Coder<unknown, string | null, unknown, unknown> & Partial<Versioned> {
  const { dump, load } = castUnknown(coder);
  const { unprefixed, currentVersion, versionOf } = versions as Versioned & { readonly unprefixed?: number };

  function payloadOf(text: unknown): unknown {
    if (unprefixed === undefined) return Base64.load(text as string);
    const bytes = decoded(text);
    return !bytes || (versionOf(bytes) === unprefixed && JSON_TOO.test(text as string)) ? text : bytes;
  }

  return {
    currentVersion,
    versionOf: versionOf && ((text) => versionOf(payloadOf(text) as string)),
    dump(value) {
      const payload = dump(value);
      if (payload === null) return null;
      // Text that would be taken for Base64, or that a database would cut, is safe only as Base64.
      const isBare = unprefixed !== undefined && currentVersion === unprefixed;
      if (isBare && typeof payload === "string" && payloadOf(payload) === payload && !payload.includes("\0"))
        return wellFormed(payload);
      const text = Base64.dump(payload as string);
      if (isBare && payloadOf(text) === text)
        throw new PackError("The unprefixed payload's Base64 would be read as JSON");
      return text;
    },
    load: (text) => load(text === null ? null : payloadOf(text)),
  };
}
