import { gzipSync } from "node:zlib";
import fc from "fast-check";
import {
  CodecFactory,
  CommentPrefixVersion,
  chain,
  firstOf,
  Gzip,
  Json,
  PackError,
  SingleBytePrefixVersion,
  SingleBytePrefixVersionWithStringBypass,
  UnpackError,
  UnsupportedCodec,
  Utf8,
} from "packrail";
import { describe, expect, test, vi } from "vitest";

const codec = CodecFactory.build([]);
const old = firstOf(Json, chain(Json, Gzip));
const gzipped = (text) => new Uint8Array(gzipSync(text));
const thrownBy = (run) => {
  try {
    run();
  } catch (error) {
    return error as any;
  }
};

test("firstOf dumps with the first coder, and loads with the first that can", () => {
  expect([old.dump([1]), old.load("[1]"), old.load(gzipped("[2]"))]).toEqual(["[1]", [1], [2]]);
});

test("firstOf gives every coder's reason", () => {
  const cut = gzipped("[2]").subarray(0, 15);
  const reasons = [Json, chain(Json, Gzip)].map((coder) => thrownBy(() => coder.load(cut)).message);
  const error = thrownBy(() => old.load(cut));
  expect(error).toBeInstanceOf(UnpackError);
  expect(error.message).toBe(`No coder could load the payload: (1) ${reasons[0]}; (2) ${reasons[1]}`);
  expect(error.cause.errors.map(({ message }) => message)).toEqual(reasons);
});

test("firstOf does not go on after a fault in the program", () => {
  const next = { dump: String, load: vi.fn() };
  expect(() => firstOf({ dump: String, load: (text: any) => text.missing() }, next).load("1")).toThrow(TypeError);
  expect(next.load).not.toHaveBeenCalled();
});

describe.each<any>([
  [SingleBytePrefixVersion, "\x01"],
  [SingleBytePrefixVersionWithStringBypass, "\x01"],
  [CommentPrefixVersion, "#☠1☢\n"],
])("unprefixed (%#)", (Kind, prefix) => {
  const [readers, writers] = [0, 1].map((current) => new Kind(current, { 0: old, 1: codec }, { unprefixed: 0 }));

  test("is written as the old code wrote it, and both steps read both", () => {
    fc.assert(
      fc.property(fc.jsonValue(), (generated) => {
        const text = JSON.stringify(generated);
        const value = Json.load(text);
        expect(JSON.parse(readers.dump(value))).toEqual(JSON.parse(text));
        for (const payload of [
          text,
          `\ufeff${text}`,
          `\n${text}`,
          new TextEncoder().encode(text).buffer,
          gzipped(text),
        ])
          expect([writers.versionOf(payload), writers.load(payload)]).toEqual([0, value]);
        expect([readers.versionOf(writers.dump(value)) > 0, readers.load(writers.dump(value))]).toEqual([true, value]);
      }),
    );
  });

  test("refuses a bare payload that looks like another version", () => {
    const coder = new Kind(5, { 5: { dump: String, load: Utf8.load }, 1: codec }, { unprefixed: 5 });
    expect(() => coder.dump(`${prefix}x`)).toThrow(PackError);
    expect(coder.load(Utf8.dump(coder.dump("\x02x")))).toBe("\x02x");
  });

  test("must be in the table", () => {
    for (const options of [{ unprefixed: 2 }, { unprefixed: "0" }])
      expect(() => new Kind(0, { 0: Json }, options)).toThrow(RangeError);
    expect(() => new Kind(0, { 0: Json }, { bare: 0 })).toThrow(TypeError);
  });
});

test("the string bypass takes the option after its string coder too", () => {
  const coder = new SingleBytePrefixVersionWithStringBypass(1, { 0: Json, 1: codec }, Gzip, { unprefixed: 0 });
  expect([coder.load(coder.dump("a")), coder.dump("a")[1], coder.load('"b"')]).toEqual(["a", 0x1f, "b"]);
});

test("a comment that names an unknown version is not taken for bare data", () => {
  expect(() => new CommentPrefixVersion(0, { 0: Json }, { unprefixed: 0 }).load("#☠7☢\n1")).toThrow(UnsupportedCodec);
});
