import { startsWith } from "../../core/bytes/arrays.js";
import { ByteReader } from "../../core/bytes/reader.js";
import { UnpackError, UnsupportedCodec } from "../../core/errors.js";
import { parseBase64 } from "../../core/text/base64.js";

const SEQUENCE = 0x30;
const OCTET_STRING = 0x04;
const CONSTRUCTED = 0x20;
const INDEFINITE = 0x80;
/** The object identifier 1.2.840.113549.1.7, without the last byte, which names the kind of message. */
const CMS_TYPES = [0x06, 0x09, 0x2a, 0x86, 0x48, 0x86, 0xf7, 0x0d, 0x01, 0x07];
const SIGNED_DATA = 2;
/** Which child leads to the content at each level: content, SignedData, encapContentInfo, eContent (RFC 5652). */
const CONTENT_PATH = [1, 0, 2, 1];
/** Certificates and timestamps nest less than half as deep. */
const MAX_NESTING = 64;

/** What follows the outermost tag and length. */
function bodyOf(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(bytes[1] > INDEFINITE ? 2 + bytes[1] - INDEFINITE : 2);
}

export function isEnvelope(bytes: Uint8Array): boolean {
  return bytes[0] === SEQUENCE && startsWith(bodyOf(bytes), CMS_TYPES);
}

/** The bytes of an envelope that is spelt as PEM or as a MIME message; undefined for other text. */
export function envelopeInText(text: string): Uint8Array | undefined {
  const pem = /^\s*-----BEGIN (?:CMS|PKCS7)-----([^-]*)-----END (?:CMS|PKCS7)-----\s*$/.exec(text);
  if (pem) return parseBase64(pem[1]);
  if (!/^[\w-]+: /.test(text)) return undefined;
  const body = text.search(/\n\r?\n/);
  const type = /^content-type: *([\w/-]+)/im.exec(text.slice(0, Math.max(body, 0)))?.[1].toLowerCase();
  if (type === "multipart/signed")
    throw new UnsupportedCodec("The signature is detached; load the message's first part");
  return type?.endsWith("pkcs7-mime") ? parseBase64(text.slice(body)) : undefined;
}

/** The content of a signed CMS message, in DER or with indefinite lengths. The signature is not verified. */
export function signedContent(bytes: Uint8Array): Uint8Array {
  if (!isEnvelope(bytes) || bodyOf(bytes)[CMS_TYPES.length] !== SIGNED_DATA) {
    throw new UnsupportedCodec("The envelope is encrypted, or otherwise not a signed one", { offset: 0 });
  }
  const reader = new ByteReader(bytes);
  const content = new Uint8Array(bytes.length);
  let size = 0;
  const malformed = (): UnpackError => new UnpackError("The envelope is malformed", { offset: reader.position });

  const walk = (level: number, onPath: boolean): void => {
    if (level > MAX_NESTING) throw malformed();
    const tag = reader.uint8();
    // A tag's number may go on in more bytes.
    if ((tag & 0x1f) === 0x1f) while (reader.uint8() & 0x80);
    const length = readLength(reader);
    if (!(tag & CONSTRUCTED)) {
      if (length === undefined || (onPath && tag !== OCTET_STRING)) throw malformed();
      const start = reader.take(length);
      if (onPath) for (let at = start; at < reader.position; at++) content[size++] = bytes[at];
      return;
    }
    const outerEnd = reader.end;
    if (length !== undefined) reader.end = reader.position + length;
    for (let child = 0; length === undefined ? bytes[reader.position] !== 0 : reader.position < reader.end; child++) {
      walk(level + 1, onPath && (level >= CONTENT_PATH.length || CONTENT_PATH[level] === child));
    }
    if (length === undefined && reader.uint16() !== 0) throw malformed();
    reader.end = outerEnd;
  };

  walk(0, true);
  reader.expectEnd();
  if (size === 0) throw new UnpackError("The envelope holds a signature and no content", { offset: 0 });
  return content.subarray(0, size);
}

/** Undefined for an indefinite length. */
function readLength(reader: ByteReader): number | undefined {
  const first = reader.uint8();
  if (first === INDEFINITE) return undefined;
  let length = first < INDEFINITE ? first : 0;
  for (let i = INDEFINITE; i < first; i++) length = length * 256 + reader.uint8();
  reader.need(length);
  return length;
}
