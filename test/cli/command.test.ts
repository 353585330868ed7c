import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Marshal } from "packrail/marshal";
import { describe, expect, test } from "vitest";
import { doublingLists } from "../support/assertions.js";
import { projectRoot } from "../support/folders.js";
import { toHex, vectors } from "../support/vectors.js";
import { packrail } from "./support.js";

test("help and version", async () => {
  expect((await packrail("--version")).out).toBe(
    `${JSON.parse(readFileSync(join(projectRoot, "package.json"), "utf8")).version}\n`,
  );
  expect((await packrail("--help")).out).toMatch(/inspect[\s\S]*migrate[\s\S]*Examples/);
  expect((await packrail("convert -h")).out).toMatch(/--lossy[\s\S]*Examples\n {2}packrail convert/);
});

test.each([
  ["frobnicate", 2],
  ["inspect --nope", 2],
  ["convert a b --to json", 2],
  ["inspect --strings bytes", 2],
  ["convert", 2],
  ["convert --to xml", 2],
  ["inspect /no/such/file", 1],
  ["migrate absent.js", 1],
])("`%s` fails in one line", async (args, status) => {
  expect(await packrail(args)).toMatchObject({ status, out: "", error: expect.stringMatching(/^packrail: [^\n]+\n$/) });
});

describe("inspect", () => {
  test.each([
    ["raw", Buffer.from("04085b076906690a", "hex")],
    ["hex", "04 08 5B 07 69 06 69 0A\n"],
    ["base64", "BAhbB2kGaQo=\r\n"],
    ["postgres", " \\x04085b076906690a\n"],
    ["redis", '"\\x04\\b[\\ai\\x06i\\n"\n'],
  ])("reads %s", async (input, text) => {
    expect(JSON.parse((await packrail("inspect --json", text)).out)).toMatchObject({
      input,
      layers: [{ name: "Marshal", bytes: 8, guess: false }],
      value: [1, 5],
    });
  });

  test("shows unknown classes and extension types", async () => {
    const struct = vectors("values").find((row) => row.name === "struct").paquito;
    expect(await packrail("inspect", `92${struct}d46401`)).toMatchObject({
      status: 0,
      out: expect.stringMatching(
        /\(a guess\)[\s\S]*MyStruct \(UnknownClass\)[\s\S]*code: 100[\s\S]*class StoredMyStruct[\s\S]*class StoredCode100/,
      ),
    });
  });

  test("marks the damage", async () => {
    const { status, out } = await packrail("inspect", "04085b0769063f");
    expect([status, out]).toEqual([
      1,
      expect.stringContaining(`00000000  04 08 5b 07 69 06 3f${" ".repeat(29)}..[.i.?\n${" ".repeat(30)}^^ offset 6`),
    ]);
  });

  test("escapes control characters, and ends on a bomb", async () => {
    const hostile = "\x1b[2J\x9b\u202e";
    for (const command of ["inspect", "inspect --json", "tokens", "ast"]) {
      const { out } = await packrail(
        command,
        Marshal.dump(
          new Map<unknown, unknown>([
            [hostile, Symbol.for(hostile)],
            [1, hostile],
          ]),
        ),
      );
      expect(out).toContain("[2J");
      expect(out).not.toMatch(/[^\n -~└├─│]/);
    }
    expect((await packrail("inspect --all", Marshal.dump(doublingLists(60)))).out).toContain("the same as /0");
    expect(await packrail("inspect --json", Marshal.dump(doublingLists(60)))).toMatchObject({ status: 1, out: "" });
  });
});

describe("convert", () => {
  test("keeps what the target can hold", async () => {
    expect(toHex((await packrail("convert --to paquito", "---\n:foo: 1.0\n")).bytes)).toBe(
      "81c70300666f6fcb3ff0000000000000",
    );
    expect((await packrail("convert --from msgpack --to yaml", "9101")).out).toBe("---\n- 1\n");
    expect(JSON.parse((await packrail("convert --to marshal --json", "[1]")).out)).toEqual({
      format: "marshal",
      encoding: "base64",
      payload: "BAhbBmkG",
    });
  });

  test("goes through every format and back", async () => {
    let payload: Uint8Array = Buffer.from('{"a":[1,2.5,"é"]}');
    for (const format of [
      "yaml",
      "marshal",
      "msgpack",
      "paquito",
      "codec",
      "rails-msgpack",
      "plist",
      "plist-binary",
      "plist-ascii",
      "bytepack",
      "jsonish",
      "json",
    ]) {
      payload = (await packrail(`convert --to ${format}`, payload)).bytes;
    }
    expect(String(payload)).toBe('{"a":[1,2.5,"é"]}\n');
  });

  test("keeps an array that looks like a cache entry", async () => {
    for (const json of ['["Ann",null,null]', '["Ann",null,"admin"]', '["cpu",1700000000.5]'])
      expect((await packrail("convert --to json", json)).out).toBe(`${json}\n`);
    expect((await packrail("convert --to json --lossy", "81a161d54301ff")).out).toBe('{"a":"Af8="}\n');
  });

  test("does not take a file that it cannot parse for one long string", async () => {
    expect(await packrail("convert --to yaml", 'a note, and then {"a" 1}')).toMatchObject({
      status: 1,
      error: expect.stringContaining("--from"),
    });
  });

  test("refuses a loss unless told", async () => {
    const yaml = "---\nlist:\n- :a: 2020-01-02\n";
    expect(await packrail("convert --to json", yaml)).toMatchObject({
      status: 1,
      out: "",
      error: expect.stringMatching(/CalendarDate \(at list\[0\]\.a\).*--lossy/),
    });
    expect((await packrail("convert --to json", "---\nx:\n  :a: 1\n")).error).toContain(
      "SymbolHash would come back as a plain object (at x)",
    );
    expect((await packrail("convert --to json --lossy", yaml)).out).toBe('{"list":[{"a":"2020-01-02"}]}\n');
    expect((await packrail("convert --to json", "0011010000000065cdcd41ffffffff0408692f")).error).toContain("expiry");
  });
});

test("tokens and ast, for Marshal and MessagePack", async () => {
  const outputs: string[] = [];
  for (const command of ["tokens", "ast --compact", "ast --only-tokens"])
    outputs.push((await packrail(command, "04085b0854466900")).out);
  expect(outputs).toEqual([
    '"\\x04\\b" [ "\\b" T F i "\\x00"\n',
    "(array\n  true\n  false\n  (integer 0))\n",
    '[\n  "\\b"\n  T\n  F\n  i "\\x00"\n',
  ]);
  expect((await packrail("ast --compact", "92cd0100d40990")).out).toBe(
    "(array\n  (integer 256)\n  (extension\n    9\n    (array)))\n",
  );
  expect(await packrail("tokens --annotate", "92c3c1")).toMatchObject({
    status: 1,
    out: '"\\x92" - array beginning, of length 2\n"\\xC3" - true\n',
    error: expect.stringContaining("offset 2"),
  });
});
