import { randomBytes } from "node:crypto";
import { deflateSync, gunzipSync, gzipSync, inflateSync } from "node:zlib";
import fc from "fast-check";
import { Base64, Gzip, PackError, UnpackError, Utf8, Zlib } from "packrail";
import { describe, expect, test } from "vitest";
import { bytes, text } from "../support/arbitraries.js";
import { expectFailure, expectSurvivesDamage } from "../support/assertions.js";
import { fromHex, toHex } from "../support/vectors.js";

describe.each([
  ["Zlib", Zlib, deflateSync, inflateSync],
  ["Gzip", Gzip, gzipSync, gunzipSync],
] as const)("%s", (_, coder, compress, decompress) => {
  test("agrees with zlib in both directions, at every level", () => {
    fc.assert(
      fc.property(bytes, fc.constantFrom(1, 3, 700), fc.nat(9), (piece, times, level) => {
        const data = Buffer.concat(Array(times).fill(piece));
        expect(decompress(coder.with({ level }).dump(data)).equals(data)).toBe(true);
        expect(data.equals(coder.load(compress(data, { level })))).toBe(true);
      }),
      { numRuns: 60 },
    );
    const large = Buffer.from(randomBytes(400_000).toString("hex"));
    expect(large.equals(coder.load(coder.dump(large)))).toBe(true);
  });

  test("notices a flipped bit, a cut and trailing bytes", () => {
    const stored = compress("stored block", { level: 0 });
    for (let at = stored.indexOf("stored"); at < stored.length; at++) {
      expectFailure(() => coder.load(stored.map((byte, i) => (i === at ? byte ^ 1 : byte))), UnpackError);
    }
    const payload = compress("text ".repeat(50));
    for (let end = 0; end < payload.length; end++)
      expectFailure(() => coder.load(payload.subarray(0, end)), UnpackError, { code: "TRUNCATED" });
    for (const extra of ["\0", "junk"])
      expectFailure(() => coder.load(Buffer.concat([payload, Buffer.from(extra)])), UnpackError);
  });

  test("stops at maxBytes", () => {
    const limited = coder.with({ limits: { maxBytes: 1000 } });
    expect(limited.load(limited.dump(new Uint8Array(1000)))).toHaveLength(1000);
    for (const size of [1001, 5e7])
      expectFailure(() => limited.load(compress(new Uint8Array(size))), UnpackError, { code: "TOO_LARGE" });
    expectFailure(() => limited.dump(new Uint8Array(1001)), PackError, { code: "TOO_LARGE" });
  });

  test("survives damage", () =>
    expectSurvivesDamage(
      coder.load,
      [compress("abc"), compress(`${Array.from({ length: 200 }, (_, i) => i * i)}`)],
      600,
    ));
});

test("gzip members join, and header fields are skipped", () => {
  expect(Utf8.load(Gzip.load(Buffer.concat([gzipSync("x"), gzipSync("yz")])))).toBe("xyz");
  const named = Buffer.concat([fromHex("1f8b081c000000000003 0200 6162 6e00 6300"), gzipSync("x").subarray(10)]);
  expect(Utf8.load(Gzip.load(named))).toBe("x");
  expect(toHex(Gzip.dump("x")).slice(0, 20)).toBe("1f8b0800000000000003");
});

test("a preset dictionary", () => {
  const dictionary = Buffer.from('{"status":"shipped","customer":');
  const coder = Zlib.with({ dictionary });
  const data = `${dictionary}1}`;
  expect(coder.dump(data).length).toBeLessThan(Zlib.dump(data).length);
  expect(String(inflateSync(coder.dump(data), { dictionary }))).toBe(data);
  for (const payload of [deflateSync(data, { dictionary }), deflateSync(data)])
    expect(Utf8.load(coder.load(payload))).toBe(data);
  for (const other of [Zlib, Zlib.with({ dictionary: "other" })])
    expect(() => other.load(coder.dump(data))).toThrow(/dictionary/);
});

test("Utf8 is strict at every length", () => {
  fc.assert(fc.property(text, (value) => Utf8.load(Utf8.dump(`\ufeff\ufffd${value}`)) === `\ufeff\ufffd${value}`));
  for (const padding of ["", "x".repeat(300), "é".repeat(9000)]) {
    expectFailure(() => Utf8.dump(`${padding}\ud800`), PackError, { code: "INVALID_TEXT" });
    for (const hex of ["c181", "eda080", "e282", "f4908080"])
      expectFailure(() => Utf8.load(Buffer.concat([Buffer.from(padding), fromHex(hex)])), UnpackError, {
        code: "INVALID_TEXT",
      });
    expect(Utf8.load(Utf8.dump(`\ufeff${padding}😀\ufffd`))).toBe(`\ufeff${padding}😀\ufffd`);
  }
});

test("Base64", () => {
  expect(["", "f", "fo", "foo", "foobar"].map(Base64.dump)).toEqual(["", "Zg==", "Zm8=", "Zm9v", "Zm9vYmFy"]);
  fc.assert(fc.property(bytes, (value) => toHex(Base64.load(Base64.dump(value))) === toHex(value)));
  expect(Utf8.load(Base64.load("Zm9v\r\nYmE\n"))).toBe("fooba");
  for (const wrong of ["Zm9v!", "Z", "Zg=", "Zg==Zg==", "-_-_"]) expectFailure(() => Base64.load(wrong), UnpackError);
});
