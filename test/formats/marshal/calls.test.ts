import { PackError, SymbolHash, UnpackError, UnsupportedCodec } from "packrail";
import { Marshal } from "packrail/marshal";
import { describe, expect, test } from "vitest";
import { equal } from "../../../src/values/equality/equal.js";
import { expectFailure, expectSame } from "../../support/assertions.js";
import { fromHex, toHex } from "../../support/vectors.js";
import { long, payload, recorded } from "./support.js";

test("the callback sees each value once, parts first", () => {
  const shared = [1.5];
  const hash = { a: SymbolHash.from({ b: shared }), c: shared };
  const seen: unknown[] = [];
  const value = Marshal.restore(Marshal.dump(hash), (part) => seen.push(part));
  expectSame(value, hash);
  expectSame(seen, ["a", Symbol.for("b"), 1.5, shared, hash.a, "c", hash]);
});

test("several dumps in one buffer, each with its own links", () => {
  const symbol = Symbol.for("a");
  expect(toHex(Marshal.dumpAll([symbol, symbol, null]))).toBe("04083a066104083a0661040830");
  expect(Marshal.loadAll(fromHex("04083a066104083a0661040830"))).toEqual([symbol, symbol, null]);
  expect(Marshal.loadAll(new Uint8Array(0))).toEqual([]);
  expectFailure(() => Marshal.loadAll("\x04\b:\x06a\x04\b;\0"), UnpackError, { offset: 9 });
  expectFailure(() => Marshal.dumpAll([1, { a: () => 1 }]), PackError, { path: "[1].a" });
});

describe("a stream", () => {
  async function collect(source, coder = Marshal) {
    const values: unknown[] = [];
    for await (const value of coder.loadStream(source)) values.push(value);
    return values;
  }

  test.each([1, 7, 4096, 1e6])("in chunks of %i bytes", async (size) => {
    const bytes = fromHex(`${recorded.map(({ hex }) => hex).join("")}0408643a06413004084d0641`);
    const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
      bytes.slice(i * size, (i + 1) * size),
    );
    const values = await collect(chunks);
    expect(values).toHaveLength(recorded.length + 2);
    expect(equal(values, Marshal.loadAll(bytes))).toBe(true);
  });

  test("yields a value before more arrives, and cancels its source", async () => {
    let cancelled = false;
    const source = new ReadableStream({
      start: (controller) => controller.enqueue(payload("[\x06T")),
      cancel: () => {
        cancelled = true;
      },
    });
    const values = Marshal.loadStream(source);
    expect((await values.next()).value).toEqual([true]);
    await values.return();
    expect(cancelled).toBe(true);
  });

  test("refuses cut, foreign, deep and endless input", async () => {
    function* endless(start: string, rest: string) {
      yield payload(start);
      for (;;) yield payload(rest.repeat(500)).subarray(2);
    }
    const small = Marshal.with({ limits: { maxBytes: 10_000 } });
    await expect(collect([payload("T"), payload("[\x07T")])).rejects.toMatchObject({ code: "TRUNCATED" });
    await expect(collect([payload("TT")])).rejects.toBeInstanceOf(UnsupportedCodec);
    await expect(collect(endless("", "[\x07"))).rejects.toMatchObject({ code: "TOO_DEEP" });
    await expect(collect(endless(`"${long(2 ** 30)}`, "x"), small)).rejects.toMatchObject({ code: "TOO_LARGE" });
  });
});
