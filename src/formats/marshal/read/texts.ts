import { decodeUtf8 } from "#platform";
import { loadEncodedString } from "../../../values/encoded-string.js";
import { FIXED_ENCODING, loadRegexp, RubyRegexp } from "../../../values/regexp.js";
import { usualPatternEncoding } from "../spelling.js";
import { EncodedRegexp, encodedString } from "../values.js";
import type { Reader } from "./reader.js";

/** A string by the rules of the value model and the `strings` option. No encoding means binary. */
export function loadString(reader: Reader, bytes: Uint8Array, encoding: string | undefined): unknown {
  const { strings, exact } = reader.settings;
  if (strings === "bytes" || (encoding === undefined && strings === "auto")) return bytes;
  if (encoding !== undefined && encoding !== "UTF-8" && encoding !== "US-ASCII") {
    const isDecoded = !exact || strings === "text";
    reader.mayHaveMergedText ||= isDecoded;
    return loadEncodedString(encoding, bytes, !isDecoded);
  }
  const text = decodeUtf8(bytes, 0, bytes.length);
  if (text !== undefined && (encoding === "UTF-8" || text.length === bytes.length)) return text;
  if (text === undefined || strings !== "text") return exact && encoding ? encodedString(encoding, bytes) : bytes;
  reader.mayHaveMergedText = true;
  return text;
}

export function loadPattern(reader: Reader, bytes: Uint8Array, options: number, encoding: string | undefined): object {
  const source = decodeUtf8(bytes, 0, bytes.length);
  const isAscii = source?.length === bytes.length && (encoding ?? "US-ASCII") === "US-ASCII";
  if (source === undefined || !(isAscii || encoding === "UTF-8")) {
    return new EncodedRegexp(encodedString(encoding, bytes), options);
  }
  // Such a pattern matches only text in its own encoding.
  if (reader.settings.exact && options & FIXED_ENCODING && encoding !== usualPatternEncoding(source, options)) {
    return new EncodedRegexp(encodedString(encoding, bytes), options);
  }
  return reader.settings.regexps === "wrap" ? new RubyRegexp(source, options) : loadRegexp(source, options);
}
