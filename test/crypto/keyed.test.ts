import { createCipheriv, createDecipheriv, createHmac } from "node:crypto";
import { inspect } from "node:util";
import fc from "fast-check";
import { chain, Json, migrate, PackError, UnpackError, UnsupportedCodec, Zlib } from "packrail";
import { Encrypted, Signed } from "packrail/crypto";
import { MemoryStore } from "packrail/stores";
import { describe, expect, test, vi } from "vitest";
import { watchLoad } from "../../src/core/load-notes.js";
import { expectFailure } from "../support/assertions.js";
import { toHex } from "../support/vectors.js";

const keys = { 1: new Uint8Array(32).fill(0xa7), 2: new Uint8Array(32).fill(0xb8) };
const context = "é";
const workingKey = (name: string) => createHmac("sha256", keys[2]).update(`packrail ${name} 2 é`).digest();

test("Encrypted has the documented layout", () => {
  const coder = new Encrypted(2, keys, { context });
  const payload = coder.dump("data");
  const decipher = createDecipheriv("aes-256-gcm", workingKey("Encrypted"), payload.subarray(1, 13));
  decipher.setAuthTag(payload.subarray(-16));
  expect([payload[0], `${decipher.update(payload.subarray(13, -16))}${decipher.final()}`]).toEqual([2, "data"]);

  const nonce = new Uint8Array(12);
  const cipher = createCipheriv("aes-256-gcm", workingKey("Encrypted"), nonce);
  const built = Buffer.concat([Buffer.of(2), nonce, cipher.update("data"), cipher.final(), cipher.getAuthTag()]);
  expect(toHex(coder.load(built))).toBe("64617461");
});

test("Signed has the documented layout", () => {
  const signature = createHmac("sha256", workingKey("Signed")).update("data").digest("hex");
  expect(toHex(new Signed(2, keys, { context }).dump("data"))).toBe(`0264617461${signature}`);
});

test("every dump draws a new nonce", () => {
  const { dump } = new Encrypted(1, keys);
  expect(new Set(Array.from({ length: 1000 }, () => toHex(dump("").subarray(1, 13)))).size).toBe(1000);
});

test("the end of a context cannot pass for the start of the data", () => {
  const signature = new Signed(1, keys, { context: "ab" }).dump("c").subarray(-32);
  const moved = Uint8Array.of(1, 0x62, 0x63, ...signature);
  expectFailure(() => new Signed(1, keys, { context: "a" }).load(moved), UnpackError, { code: "NOT_AUTHENTIC" });
});

describe.each([
  ["Encrypted", Encrypted, 29],
  ["Signed", Signed, 33],
])("%s", (_, Kind, overhead) => {
  const coder = new Kind(2, keys, { context });
  const refuses = (reader, payload) =>
    expectFailure(() => reader.load(payload), UnpackError, { code: "NOT_AUTHENTIC" });

  test("brings any bytes back, detached, and adds a fixed size", () => {
    const { dump, load } = coder;
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 300 }), (bytes) => {
        const payload = dump(bytes);
        expect([toHex(load(payload)), payload.length]).toEqual([toHex(bytes), bytes.length + overhead]);
        expect(toHex(load(Uint8Array.from(payload).buffer))).toBe(toHex(bytes));
      }),
    );
  });

  test("refuses every changed bit, cut and extension", () => {
    const payload = coder.dump("some data");
    for (let at = 1; at < payload.length; at++)
      for (let bit = 1; bit < 256; bit *= 2)
        refuses(coder, Uint8Array.from(payload).fill(payload[at] ^ bit, at, at + 1));
    for (let length = 0; length < payload.length; length++) refuses(coder, payload.subarray(0, length));
    refuses(coder, Uint8Array.of(...payload, 0));
  });

  test("authenticates the key's number and the context", () => {
    const payload = coder.dump("data");
    refuses(new Kind(2, { 1: keys[2], 2: keys[2] }, { context }), Uint8Array.of(1, ...payload.subarray(1)));
    refuses(new Kind(2, keys), payload);
    refuses(new Kind(2, keys, { context: "e" }), payload);
    refuses(new Kind(2, { 2: keys[1] }, { context }), payload);
    expectFailure(() => new Kind(1, { 1: keys[1] }).load(payload), UnsupportedCodec, {
      message: expect.stringMatching(/key 2/),
    });
  });

  test("lets no earlier link see a forged payload", () => {
    const load = vi.fn(Zlib.load);
    const payload = chain(Zlib, new Kind(2, keys)).dump("data");
    refuses(chain({ dump: Zlib.dump, load }, coder), payload);
    expect(load).not.toHaveBeenCalled();
  });

  test("takes only bytes and valid text", () => {
    expectFailure(() => coder.dump({} as any), PackError, { code: "NOT_BYTES" });
    expectFailure(() => coder.dump("\ud800"), PackError, { code: "INVALID_TEXT" });
    expectFailure(() => coder.load("text" as any), UnpackError, { code: "NOT_BYTES" });
  });

  test("shares no memory with its keys", () => {
    const key = Uint8Array.from(keys[2]);
    const own = new Kind(2, { 2: key }, { context });
    key.fill(0);
    expect(toHex(own.load(coder.dump("data")))).toBe("64617461");
  });

  test("migrate rotates what a chain stored, and leaves a forgery alone", async () => {
    const store = new MemoryStore();
    await store.set("old", chain(Json, new Kind(1, keys, { context })).dump([1]));
    await store.set("new", chain(Json, coder).dump([2]));
    await store.set("forged", new Kind(1, keys).dump("[3]"));
    expect(await migrate(store, coder)).toMatchObject({ rewritten: 1, skipped: 1, unreadable: 1 });
    const { load } = chain(Json, new Kind(2, { 2: keys[2] }, { context }));
    expect([load((await store.get("old")) as any), load((await store.get("new")) as any)]).toEqual([[1], [2]]);
  });

  test("tells a sweep of an earlier key from inside a chain", () => {
    const isOutdated = (key) =>
      watchLoad(() => chain(coder, Zlib).load(chain(new Kind(key, keys, { context }), Zlib).dump(""))).outdated;
    expect([isOutdated(1), isOutdated(2)]).toEqual([true, false]);
  });

  test.each<[string, any[]]>([
    ["an empty key", [1, { 1: new Uint8Array() }]],
    ["a short key", [1, { 1: new Uint8Array(16) }]],
    ["a long earlier key", [1, { 0: new Uint8Array(33), 1: keys[1] }]],
    ["a key that is text", [1, { 1: "hunter2-".repeat(4) }]],
    ["a missing key", [1, { 1: undefined }]],
    ["no current key", [3, keys]],
    ["a number past 255", [256, { 256: keys[1] }]],
    ["a key in the number's place", ["hunter2", keys]],
    ["a key in the table's place", [1, "hunter2"]],
    ["bytes in the table's place", [1, keys[1]]],
    ["a misspelt option", [1, keys, { contxt: "a" }]],
    ["a context that is not text", [1, keys, { context: 7 }]],
    ["a context with a lone surrogate", [1, keys, { context: "\ud800" }]],
  ])("throws when built with %s", (_, given) => {
    const error = expectFailure(() => new (Kind as any)(...given), Error);
    expect(`${error}`).toMatch(/^(Type|Range)Error/);
    expect(`${error}`).not.toMatch(/hunter2|167/);
  });

  test("shows no key", () => {
    expect(JSON.stringify(coder)).toBe('{"currentVersion":2}');
    expect(inspect(coder, { depth: null, showHidden: true })).not.toMatch(/Uint8Array|Buffer|184|b8/);
  });
});
