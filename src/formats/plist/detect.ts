import { decodeLatin1 } from "#platform";
import { payloadBytes } from "../../core/bytes/arrays.js";
import { UnpackError } from "../../core/errors.js";
import { quote } from "../../core/failures.js";
import { noteLoss } from "../../core/load-notes.js";
import { payloadText, wrongEncoding } from "../../core/text/decoding.js";
import { decodeAs } from "../../values/encoded-string.js";
import { readAscii } from "./ascii-reader.js";
import { isBinary, readBinary } from "./binary-reader.js";
import { envelopeInText, isEnvelope, signedContent } from "./envelope.js";
import type { Settings } from "./options.js";
import { readXml } from "./xml-reader.js";

/** Loads any flavour. What an envelope holds is `enclosed`, and cannot be another envelope. */
export function readPlist(payload: unknown, settings: Settings, enclosed = false): unknown {
  if (typeof payload === "string" && !isDecodedBinary(payload))
    return readText(payloadText(payload), settings, enclosed);
  const bytes = payloadBytes(payload);
  if (isBinary(bytes)) return readBinary(bytes, settings);
  if (!enclosed && isEnvelope(bytes)) return readEnvelope(bytes, settings);
  return readText(decodeFile(bytes), settings, enclosed);
}

/** The signature is no part of the list, so `exact` lets it go. A rewrite in place must not. */
function readEnvelope(bytes: Uint8Array, settings: Settings): unknown {
  const list = readPlist(signedContent(bytes), settings, true);
  noteLoss("the signature around the property list");
  return list;
}

/** Whether a string is a binary list or an envelope that was read as text, which has probably damaged it. */
function isDecodedBinary(text: string): boolean {
  return /^bplist\d\d/.test(text) || (text[0] === "0" && text.slice(0, 10).includes("\x06\t*"));
}

function decodeFile(bytes: Uint8Array): string {
  const head = decodeLatin1(bytes, 0, Math.min(bytes.length, 200));
  const declared = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.-]+)/.exec(head)?.[1];
  // A declaration that reads as ASCII is not in UTF-16, whatever it says.
  if (declared === undefined || /^utf-?(8|16)/i.test(declared)) return payloadText(bytes);
  const text = decodeAs(declared, bytes);
  if (text === undefined) throw wrongEncoding(quote(declared));
  return text;
}

function readText(text: string, settings: Settings, enclosed: boolean): unknown {
  // ASCII data and GNUstep's values start with "<" too, but no element's name is all hex digits.
  if (/^\s*<(?![*[]|[\da-f\s]*>)/i.test(text)) return readXml(text, settings);
  const envelope = enclosed ? undefined : envelopeInText(text);
  if (envelope) return readEnvelope(envelope, settings);
  // Apple reads this as an empty `.strings` file, which would hide a file that was never written.
  if (!/\S/.test(text)) throw new UnpackError("The payload is empty", { code: "TRUNCATED", offset: 0 });
  return readAscii(text, settings);
}
