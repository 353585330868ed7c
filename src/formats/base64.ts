// Base64, for bytes that must be stored as text.

import { encodeBase64 } from "#platform";
import { valueBytes } from "../core/bytes/arrays.js";
import type { Bytes, BytesLike, Coder } from "../core/coder.js";
import { described } from "../core/description.js";
import { parseBase64 } from "../core/text/base64.js";
import { forgetLastMatch, payloadText } from "../core/text/decoding.js";

/**
 * Bytes as standard Base64, for places that hold only text. It loads line breaks too, as Ruby writes them.
 *
 * @example
 * ```ts
 * import { Base64 } from "packrail";
 *
 * Base64.dump(Uint8Array.of(255, 0)); // => "/wA="
 * ```
 */
export const Base64: Coder<BytesLike | string, string, Bytes, BytesLike | string> = /* @__PURE__ */ described(
  {
    dump: (value) => encodeBase64(valueBytes(value)),
    load(payload) {
      const bytes = parseBase64(payloadText(payload));
      forgetLastMatch();
      return bytes;
    },
  },
  () => ({ name: "Base64" }),
);
