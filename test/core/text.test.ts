import { deflateSync, gzipSync } from "node:zlib";
import { Base64, Json, UnpackError, Utf8, Yaml } from "packrail";
import { Jsonish } from "packrail/jsonish";
import { Plist } from "packrail/plist";
import { describe, expect, test } from "vitest";
import { expectFailure } from "../support/assertions.js";
import { fromHex } from "../support/vectors.js";

describe.each(Object.entries({ Json, Yaml, Plist, Jsonish, Base64, Utf8 }))("%s", (_, coder) => {
  test.each([
    ["Gzip", gzipSync("[1]")],
    ...[0, 1, 3, 6, 9].map((level) => ["Zlib", deflateSync("[1]", { level })] as const),
    ["Zlib", deflateSync("[1]", { dictionary: Buffer.from("[1]") })],
    // From the zstd command.
    ["Zstd", fromHex("28b52ffd04581900005b315d40f40762")],
  ] as const)("says that bytes look like %s's", (name, payload) => {
    const { message } = expectFailure(() => coder.load(payload), UnpackError, { code: "INVALID_TEXT" });
    expect(message).toContain("look compressed");
    expect(message).toContain(name);
  });

  test("does not say so of text in another encoding", () => {
    expect(() => coder.load(Buffer.from('x = "é";', "latin1"))).toThrow("Invalid UTF-8");
  });
});

describe.each([true, false])("UTF-32 with a mark, little-endian: %s", (littleEndian) => {
  function encode(points: number[]): Uint8Array {
    const view = new DataView(new ArrayBuffer(4 + points.length * 4));
    for (const [i, point] of [0xfeff, ...points].entries()) view.setUint32(i * 4, point, littleEndian);
    return new Uint8Array(view.buffer);
  }
  const file = (text: string) => encode(Array.from(text, (char) => char.codePointAt(0) as number));

  test.each([
    [Plist, '"a" = "é😀";'],
    [Plist, '<?xml version="1.0" encoding="UTF-32"?><dict><key>a</key><string>é😀</string></dict>'],
    [Json, '{"a":"é😀"}'],
    [Yaml, "a: é😀\n"],
  ])("loads (%#)", (coder, text) => expect(coder.load(file(text))).toEqual({ a: "é😀" }));

  test("is refused where it is cut or names no character", () => {
    for (const payload of [file("[1]").subarray(0, -1), encode([0xd800]), encode([0x110000])])
      expect(() => Json.load(payload)).toThrow("Invalid UTF-32");
  });
});
