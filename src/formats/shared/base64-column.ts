import { wellFormed } from "../../core/bytes/arrays.js";
import { castUnknown } from "../../core/cast.js";
import type { Coder } from "../../core/coder.js";
import { described, descriptionOf, type Versioned } from "../../core/description.js";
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

/** The coder with an unprefixed version that gets this coder's payloads as they are, if there is one. */
function withUnprefixed(coder: object): (Versioned & { readonly unprefixed: number }) | undefined {
  if (Reflect.get(coder, "unprefixed") !== undefined) return coder as never;
  const inner = descriptionOf(coder)?.inner?.find(({ payloadIn }) => !payloadIn);
  return inner && withUnprefixed(inner.coder);
}

/**
 * A coder's payloads as the Base64 of a text column. The text of an unprefixed version stays as it is, since that is
 * what the column held before, and what the old code reads. A null payload passes through.
 */
export function inBase64(coder: object): Coder<unknown, string | null, unknown, unknown> {
  const { dump, load } = castUnknown(coder);
  const bare = withUnprefixed(coder);
  const isBare = bare !== undefined && bare.currentVersion === bare.unprefixed;

  function payloadOf(text: unknown): unknown {
    if (!bare) return Base64.load(text as string);
    const bytes = decoded(text);
    return !bytes || (bare.versionOf(bytes) === bare.unprefixed && JSON_TOO.test(text as string)) ? text : bytes;
  }

  const column: Coder<unknown, string | null, unknown, unknown> = {
    dump(value) {
      const payload = dump(value);
      if (payload === null) return null;
      // Text that would be taken for Base64, or that a database would cut, is safe only as Base64.
      if (isBare && typeof payload === "string" && payloadOf(payload) === payload && !payload.includes("\0"))
        return wellFormed(payload);
      const text = Base64.dump(payload as string);
      if (isBare && payloadOf(text) === text)
        throw new PackError("The unprefixed payload's Base64 would be read as JSON");
      return text;
    },
    load: (text) => load(text === null ? null : payloadOf(text)),
  };
  return described(column, () => ({
    name: "inBase64",
    inner: [{ coder, payloadIn: payloadOf }],
    withInner: ([other]) => inBase64(other) as never,
  }));
}
