import { wellFormed } from "../../core/bytes/arrays.js";
import { castUnknown } from "../../core/cast.js";
import type { Coder } from "../../core/coder.js";
import { described, descriptionOf, type Versioned } from "../../core/description.js";
import { PackError, UnpackError } from "../../core/errors.js";
import { watchLoad } from "../../core/load-notes.js";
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

/** A member and not a description, since a copy of a versioned coder in which a function was replaced has none. */
type WithUnprefixed = Versioned & { readonly unprefixed: number };

/** The coder with an unprefixed version that gets this coder's payloads as they are, if there is one. */
function withUnprefixed(coder: object): WithUnprefixed | undefined {
  if (Reflect.get(coder, "unprefixed") !== undefined) return coder as never;
  const inner = descriptionOf(coder)?.inner?.find(({ payloadIn }) => !payloadIn);
  return inner && withUnprefixed(inner.coder);
}

function outermost(coder: object): object | undefined {
  const description = descriptionOf(coder);
  return description?.name === "SerializedColumn" ? description.inner?.[0].coder : coder;
}

function loads(coder: object, bytes: Uint8Array): boolean {
  try {
    watchLoad(() => castUnknown(coder).load(bytes));
    return true;
  } catch {
    return false;
  }
}

/**
 * A coder's payloads as the Base64 of a text column. The text of an unprefixed version stays as it is, since that is
 * what the column held before, and what the old code reads. Inside another coder, such text is read, but Base64 is
 * written, because release 0.2.0 reads nothing else there. A null payload passes through.
 */
export function inBase64(coder: object): Coder<unknown, string | null, unknown, unknown> {
  const { dump, load } = castUnknown(coder);
  const bare = withUnprefixed(coder);
  const isWrapped = bare !== outermost(coder);
  const isBare = bare !== undefined && !isWrapped && bare.currentVersion === bare.unprefixed;

  function payloadOf(text: unknown): unknown {
    if (!bare) return Base64.load(text as string);
    const bytes = decoded(text);
    if (!bytes) return text;
    const mayBeJson = bare.versionOf(bytes) === bare.unprefixed && JSON_TOO.test(text as string);
    return mayBeJson && !(isWrapped && loads(bare, bytes)) ? text : bytes;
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
