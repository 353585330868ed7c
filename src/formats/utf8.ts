// UTF-8, for text that must be stored as bytes.

import { encodeUtf8 } from "#platform";
import { payloadBytes, wellFormed } from "../core/bytes/arrays.js";
import type { Bytes, BytesLike, Coder } from "../core/coder.js";
import { described } from "../core/description.js";
import { cannotDump } from "../core/failures.js";
import { utf8Text } from "../core/text/decoding.js";

/**
 * Text as UTF-8. Invalid text is an error in both directions, and a leading U+FEFF is kept.
 *
 * @example
 * ```ts
 * import { Utf8 } from "packrail";
 *
 * [...Utf8.dump("é")]; // => [0xc3, 0xa9]
 * ```
 */
export const Utf8: Coder<string, Bytes, string, BytesLike | string> = /* @__PURE__ */ described(
  {
    dump(text) {
      if (typeof text !== "string") throw cannotDump("Utf8", text);
      return encodeUtf8(wellFormed(text));
    },
    load: (payload) => (typeof payload === "string" ? payload : utf8Text(payloadBytes(payload))),
  },
  () => ({ name: "Utf8" }),
);
