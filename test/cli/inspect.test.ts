import * as p from "packrail";
import { bentocacheSerializer, keyvOptions, sessionSerializer } from "packrail/adapters";
import { Cache } from "packrail/cache";
import { Encrypted, Signed } from "packrail/crypto";
import { Marshal } from "packrail/marshal";
import { MemoryStore } from "packrail/stores";
import { describe, expect, test } from "vitest";
import { fileOf, hasZstd, inspected, packrail, user } from "./support.js";

const codec = p.CodecFactory.build(p.javascriptTypes);
const value = user(1);

test("a first byte that may be a flag or a version has both readings, until another payload settles it", async () => {
  const { dump } = p.chain(p.Json, new p.ConditionalCompressor(p.Zlib, 1024));
  expect((await packrail("inspect", dump(value))).out).toMatch(
    /not compressed, or a prefix for version 0.*ConditionalCompressor.*is a version.*SingleBytePrefixVersion/s,
  );
  const { coder, otherCoder } = await inspected([dump(value), dump(Array(50).fill(value))]);
  expect([coder, otherCoder]).toEqual([expect.stringContaining("ConditionalCompressor"), undefined]);
});

describe("what redis-cli prints", () => {
  test.each([
    ["(nil)\n", "The key is absent"],
    ["\n", "when the key is absent"],
    ["(empty array)\n", "no payload"],
    ["1) (nil)\n2) (nil)\n", "every key is absent"],
    ["(error) NOAUTH Authentication required.\n", "Redis answered with an error: NOAUTH"],
    ["WRONGTYPE Operation against a key holding the wrong kind of value\n\n", "Redis answered with an error"],
  ])("%j is no payload", async (reply, reason) => {
    for (const command of ["inspect", "convert --to json", "advise", "tokens"])
      expect(await packrail(command, reply)).toMatchObject({
        status: 1,
        out: "",
        error: expect.stringContaining(reason),
      });
  });

  test.each<[string, any]>([
    ["Marshal", Marshal],
    ["MessagePack", codec],
    ["zlib", p.chain(p.Json, p.Zlib)],
    ["gzip", p.chain(p.Json, p.Gzip)],
  ])("a line feed after %s is left out, with a note", async (_, coder) => {
    const raw = Buffer.concat([coder.dump(value), Buffer.from("\n")]);
    expect(await inspected(raw)).toMatchObject({ status: 0, value, notes: [expect.stringContaining("--no-raw")] });
    expect(await inspected(raw, ["--input", "raw"])).toMatchObject({ status: 1 });
  });

  test("a payload's own last byte of 10 stays", async () => {
    const { value, notes } = await inspected(codec.dump([1, 10]));
    expect([value, notes]).toEqual([[1, 10], undefined]);
  });

  test("a numbered reply is several payloads", async () => {
    expect(await inspected('1) "\\x91\\x01"\n2) (nil)\n3) "{\\"a\\":2}"\n')).toMatchObject({
      payloads: [
        { name: "item 1", value: [1] },
        { name: "item 3", value: { a: 2 } },
      ],
      stderr: expect.stringContaining("Skipped 1 of 3"),
    });
  });
});

test("a cache's entry", async () => {
  const store = new MemoryStore();
  await new Cache(store).write("k", value, { expiresAt: 4e9, version: "v2" });
  expect(await inspected((await store.get("k")) as Uint8Array)).toMatchObject({
    names: "Packrail cache entry, Compression flag, Compact",
    entry: { expiresAt: 4e9, version: "v2" },
    value,
  });
});

test.each([
  ["Keyv", keyvOptions().serialize({ value, expires: 5 }), { expires: 5 }],
  ["express-session", sessionSerializer().stringify({ cookie: { path: "/" }, ...value }), { cookie: { path: "/" } }],
  ["bentocache", bentocacheSerializer().serialize({ value, logicalExpiration: 2 }), { logicalExpiration: 2 }],
])("the envelope of %s", async (name, payload, envelope) => {
  expect(await inspected(payload)).toMatchObject({ names: `${name} envelope, MessagePack`, value, envelope });
});

describe("compression", () => {
  test("Brotli", async () => {
    expect(await inspected(p.Brotli.dump(codec.dump(value)))).toMatchObject({ names: "Brotli, MessagePack", value });
  });

  test("zstd is read, or the Node that it needs is named", async () => {
    // From `printf '[1]' | zstd`.
    expect(await inspected("28b52ffd04581900005b315d40f40762")).toMatchObject(
      hasZstd ? { names: "zstd, JSON", value: [1] } : { status: 1, stderr: expect.stringContaining("needs Node 22") },
    );
  });

  const compressors = Object.entries({ Zlib: p.Zlib, ...(hasZstd && { Zstd: p.Zstd }) });

  test.each(compressors)("%s names the dictionary that it needs", async (_, compressor) => {
    const [dictionary, other] = [codec.dump(user(2)), codec.dump(user(3))];
    const payload = compressor.with({ dictionary }).dump(codec.dump(value));
    const missing = await inspected(payload);
    const id = /\d+/.exec(missing.layers[0].detail)?.[0];
    expect(() => compressor.load(payload)).toThrow(id);
    expect(missing).toMatchObject({ status: 1, error: { code: "DICTIONARY_MISSING" }, coder: null });
    expect(missing.stderr).toBe(
      `packrail: The payload needs the dictionary whose id is ${id}; name its file with --dictionary\n`,
    );
    expect((await inspected(payload, ["-d", fileOf(other)])).stderr).toMatch(`${id}, and --dictionary gave`);
    const flags = ["-d", fileOf(other), "-d", fileOf(dictionary)];
    expect(await inspected(payload, flags)).toMatchObject({ status: 0, value });
    expect(JSON.parse((await packrail(["convert", "--to", "json", ...flags], payload)).out)).toEqual(value);
  });
});

describe.each([Encrypted, Signed])("$name", (Keyed) => {
  const key = Buffer.alloc(32, 7);
  const payload = new Keyed(3, { 3: key }, { context: "notes" }).dump(codec.dump(value));

  test.each(["hex", "base64"] as const)("opens with a key in %s, which is not printed", async (encoding) => {
    const secret = key.toString(encoding);
    const found = await inspected(payload, ["--context", "notes"], { PACKRAIL_SECRET: secret });
    expect(found).toMatchObject({ status: 0, names: `${Keyed.name}, MessagePack`, value });
    expect(JSON.stringify(found)).not.toContain(secret);
  });

  test("without its key, says where to put it", async () => {
    const { status, out, error } = await packrail("inspect", payload);
    expect([status, out + error]).toEqual([
      Keyed === Signed ? 0 : 1,
      expect.stringContaining("key 3 in PACKRAIL_SECRET"),
    ]);
  });

  test.each([
    [key.toString("hex"), "--context is not the writer's"],
    ["hunter2", "must be a key of 32 bytes"],
  ])("fails with a wrong key or context", async (secret, reason) => {
    for (const command of ["inspect", "convert --to json", "advise"]) {
      const { status, out, error } = await packrail(command, payload, { PACKRAIL_SECRET: secret });
      expect([status, error]).toEqual([1, expect.stringContaining(reason)]);
      expect(out + error).not.toContain(secret);
    }
  });
});

test("a secret is refused as an argument, and is not repeated", async () => {
  for (const args of ["inspect --secret=hunter2", "convert --key hunter2"])
    expect(await packrail(args)).toMatchObject({
      status: 2,
      error: expect.stringMatching(/^(?!.*hunter2).*PACKRAIL_SECRET/),
    });
});

test("an XML property list with a raw escape character", async () => {
  expect(await inspected("<plist><string>a\x1bb</string></plist>")).toMatchObject({
    names: "XML property list",
    value: "a\x1bb",
  });
});

test("printable bytes show as text, and others as hex", async () => {
  expect((await packrail("inspect", '\x04\b[\x07"\nhello"\x07\x01\x02')).out).toMatch(
    /<5 bytes: "hello">\n.*<2 bytes: 0102>/,
  );
});

test("every document of YAML", async () => {
  expect(await inspected("a: 1\n---\nb: 2\n")).toMatchObject({
    layers: [{ detail: "2 documents" }],
    value: [{ a: 1 }, { b: 2 }],
  });
});

test.each(['// why\n{"a": 1}', "\n/* why */ [1]"])("%j gets the error of Json", async (text) => {
  const { names, error } = await inspected(text);
  expect([names, error.message]).toEqual(["JSON", expect.stringMatching(/no comments.*line \d, column 1/)]);
  expect(() => p.Json.load(text)).toThrow(error.message);
  expect((await packrail("convert --to yaml", text)).error).toBe(`packrail: JSON: ${error.message}\n`);
});
