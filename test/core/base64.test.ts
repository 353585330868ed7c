import fc from "fast-check";
import { expect, test } from "vitest";
import { formatBase64, parseStrictBase64 } from "../../src/core/text/base64.js";
import { toHex } from "../support/vectors.js";

test.each([
  ["base64", false],
  ["base64url", true],
] as const)("strict %s is what Node writes", (encoding, urlSafe) => {
  fc.assert(
    fc.property(fc.uint8Array(), (bytes) => {
      const text = Buffer.from(bytes).toString(encoding);
      expect([formatBase64(bytes, urlSafe), toHex(parseStrictBase64(text, urlSafe) as any)]).toEqual([
        text,
        toHex(bytes),
      ]);
    }),
  );
});

test.each(["QQ", "QQ=", "QR==", "QUJ=", "QQ==\n", " QQ==", "QQ==QQ==", "Q===", "=", "-_-_", "Q", "é==="])(
  "%j is not strict Base64",
  (text) => expect(parseStrictBase64(text)).toBeUndefined(),
);

test.each(["QQ==", "QR", "+/+/", "Q", "QQ\n"])("%j is not strict URL-safe Base64", (text) =>
  expect(parseStrictBase64(text, true)).toBeUndefined(),
);
