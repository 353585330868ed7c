import { UnpackError, UnsupportedCodec } from "packrail";
import { Plist } from "packrail/plist";
import { expect, test } from "vitest";
import { expectFailure, expectSame, expectSurvivesDamage } from "../../support/assertions.js";
import { whyNotMigrated } from "../../support/sweep.js";
import { fromHex, toHex } from "../../support/vectors.js";
import { binary, plist, utf8 } from "./samples.js";

type Wrap = (tag: string, body: string) => string;
const definite: Wrap = (tag, body) => `${tag}82${(body.length / 2).toString(16).padStart(4, "0")}${body}`;
const indefinite: Wrap = (tag, body) => `${tag}80${body}0000`;
const oid = (kind: string) => `06092a864886f70d0107${kind}`;

/** RFC 5652's SignedData around this content, with a decoy where the certificates go. */
function signed(wrap: Wrap, content: string, kind = "02"): Uint8Array {
  const encapsulated = wrap("30", oid("01") + (content && wrap("a0", content)));
  const decoy = wrap("a0", definite("04", toHex(utf8(plist("<false/>")))));
  return fromHex(wrap("30", oid(kind) + wrap("a0", wrap("30", `0201013100${encapsulated}${decoy}3100`))));
}

const xml = toHex(utf8(plist("<string>é</string>")));
const der = signed(definite, definite("04", xml));
const pieces = xml.replace(/../g, "0401$&");
const ber = signed(indefinite, indefinite("24", indefinite("24", pieces)));
const base64 = Buffer.from(der).toString("base64");

test.each([
  ["DER", der],
  ["indefinite lengths, with a character split between pieces", ber],
  ["PEM", `-----BEGIN PKCS7-----\n${base64}\n-----END PKCS7-----\n`],
  ["MIME", `MIME-Version: 1.0\r\nContent-Type: application/x-pkcs7-mime; smime-type=signed-data\r\n\r\n${base64}\r\n`],
])("loads %s", (_, payload) => expect(Plist.load(payload)).toBe("é"));

test("the content may be of any flavour, but not another envelope", () => {
  expectSame(Plist.load(signed(definite, definite("04", toHex(binary.dump([1]))))), [1]);
  expectFailure(() => Plist.load(signed(definite, definite("04", toHex(der)))), UnpackError);
});

test("says why an envelope has no content to load", () => {
  expect(expectFailure(() => Plist.load(signed(definite, "")), UnpackError).message).toContain("no content");
  expectFailure(() => Plist.load(signed(definite, definite("04", xml), "03")), UnsupportedCodec);
  expectFailure(() => Plist.load("Content-Type: multipart/signed; boundary=x\n\n--x"), UnsupportedCodec);
  expectFailure(() => Plist.load(Buffer.from(der).toString()), UnpackError, { code: "NOT_BYTES" });
});

test.each([der, ber])("envelope %# is refused when cut or followed by bytes", (payload) => {
  for (let length = 16; length < payload.length; length++) {
    expectFailure(() => Plist.load(payload.subarray(0, length)), UnpackError, { code: "TRUNCATED" });
  }
  expectFailure(() => Plist.load(Uint8Array.of(...payload, 0)), UnpackError, { code: "TRAILING_BYTES" });
});

test("a sweep does not rewrite a list out of its signature", async () => {
  expect(await whyNotMigrated(der, Plist)).toContain("signature");
});

test("refuses endless nesting", () => {
  expectFailure(() => Plist.load(signed(indefinite, "2480".repeat(100_000))), UnpackError, { code: "MALFORMED" });
});

test("damage gives a value or an UnpackError", () => expectSurvivesDamage(Plist.load, [der, ber]));
