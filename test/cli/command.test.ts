import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { MessagePack } from "packrail";
import { Marshal } from "packrail/marshal";
import { describe, expect, test } from "vitest";
import { doublingLists } from "../support/assertions.js";
import { projectRoot, scratchFolder } from "../support/folders.js";
import { toHex, vectors } from "../support/vectors.js";

const bin = join(projectRoot, "dist/cli/bin.js");

function packrail(args: string | string[], input: string | Uint8Array = "") {
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    [bin, ...(Array.isArray(args) ? args : args.split(" "))],
    { input },
  );
  return { status, bytes: stdout, out: String(stdout), error: String(stderr) };
}

test("help and version", () => {
  expect(packrail("--version").out).toBe(
    `${JSON.parse(readFileSync(join(projectRoot, "package.json"), "utf8")).version}\n`,
  );
  expect(packrail("--help").out).toMatch(/inspect[\s\S]*migrate[\s\S]*Examples/);
  expect(packrail("convert -h").out).toMatch(/--lossy[\s\S]*Examples\n {2}packrail convert/);
});

test.each([
  ["frobnicate", 2],
  ["inspect --nope", 2],
  ["inspect a b", 2],
  ["convert", 2],
  ["convert --to xml", 2],
  ["inspect /no/such/file", 1],
  ["inspect", 1],
  ["migrate absent.js", 1],
])("`%s` fails in one line", (args, status) => {
  expect(packrail(args)).toMatchObject({ status, out: "", error: expect.stringMatching(/^packrail: [^\n]+\n$/) });
});

describe("inspect", () => {
  test.each([
    ["raw", Buffer.from("04085b076906690a", "hex")],
    ["hex", "04 08 5B 07 69 06 69 0A\n"],
    ["base64", "BAhbB2kGaQo=\r\n"],
    ["postgres", " \\x04085b076906690a\n"],
    ["redis", '"\\x04\\b[\\ai\\x06i\\n"\n'],
  ])("reads %s", (input, text) => {
    expect(JSON.parse(packrail("inspect --json", text).out)).toMatchObject({
      input,
      layers: [{ name: "Marshal", bytes: 8, guess: false }],
      value: [1, 5],
    });
  });

  test("shows unknown classes and extension types", () => {
    const struct = vectors("values").find((row) => row.name === "struct").paquito;
    expect(packrail("inspect", `92${struct}d46401`)).toMatchObject({
      status: 0,
      out: expect.stringMatching(
        /\(a guess\)[\s\S]*MyStruct \(UnknownClass\)[\s\S]*code: 100[\s\S]*the class MyStruct, a type for code 100/,
      ),
    });
  });

  test("marks the damage", () => {
    const { status, out } = packrail("inspect", "04085b0769063f");
    expect([status, out]).toEqual([
      1,
      expect.stringContaining(`00000000  04 08 5b 07 69 06 3f${" ".repeat(29)}..[.i.?\n${" ".repeat(30)}^^ offset 6`),
    ]);
  });

  test("escapes control characters, and ends on a bomb", () => {
    const hostile = "\x1b[2J\x9b\u202e";
    for (const command of ["inspect", "inspect --json", "tokens", "ast"]) {
      const { out } = packrail(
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
    expect(packrail("inspect --all", Marshal.dump(doublingLists(60))).out).toContain("the same as /0");
    expect(packrail("inspect --json", Marshal.dump(doublingLists(60)))).toMatchObject({ status: 1, out: "" });
  });
});

describe("convert", () => {
  test("keeps what the target can hold", () => {
    expect(toHex(packrail("convert --to paquito", "---\n:foo: 1.0\n").bytes)).toBe("81c70300666f6fcb3ff0000000000000");
    expect(packrail("convert --from msgpack --to yaml", "9101").out).toBe("---\n- 1\n");
    expect(JSON.parse(packrail("convert --to marshal --json", "[1]").out)).toEqual({
      format: "marshal",
      encoding: "base64",
      payload: "BAhbBmkG",
    });
  });

  test("goes through every format and back", () => {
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
      payload = packrail(`convert --to ${format}`, payload).bytes;
    }
    expect(String(payload)).toBe('{"a":[1,2.5,"é"]}\n');
  });

  test("keeps an array that looks like a cache entry", () => {
    for (const json of ['["Ann",null,null]', '["Ann",null,"admin"]', '["cpu",1700000000.5]'])
      expect(packrail("convert --to json", json).out).toBe(`${json}\n`);
    expect(packrail("convert --to json --lossy", "81a161d54301ff").out).toBe('{"a":"Af8="}\n');
  });

  test("does not take a file that it cannot parse for one long string", () => {
    expect(packrail("convert --to yaml", '// a comment\n{"a": 1}')).toMatchObject({
      status: 1,
      error: expect.stringContaining("--from"),
    });
  });

  test("refuses a loss unless told", () => {
    const yaml = "---\nlist:\n- :a: 2020-01-02\n";
    expect(packrail("convert --to json", yaml)).toMatchObject({
      status: 1,
      out: "",
      error: expect.stringMatching(/CalendarDate \(at list\[0\]\.a\).*--lossy/),
    });
    expect(packrail("convert --to json", "---\nx:\n  :a: 1\n").error).toContain(
      "SymbolHash would come back as a plain object (at x)",
    );
    expect(packrail("convert --to json --lossy", yaml).out).toBe('{"list":[{"a":"2020-01-02"}]}\n');
    expect(packrail("convert --to json", "0011010000000065cdcd41ffffffff0408692f").error).toContain("expiry");
  });
});

test("tokens and ast, for Marshal and MessagePack", () => {
  expect(
    ["tokens", "ast --compact", "ast --only-tokens"].map((command) => packrail(command, "04085b0854466900").out),
  ).toEqual([
    '"\\x04\\b" [ "\\b" T F i "\\x00"\n',
    "(array\n  true\n  false\n  (integer 0))\n",
    '[\n  "\\b"\n  T\n  F\n  i "\\x00"\n',
  ]);
  expect(packrail("ast --compact", "92cd0100d40990").out).toBe(
    "(array\n  (integer 256)\n  (extension\n    9\n    (array)))\n",
  );
  expect(packrail("tokens --annotate", "92c3c1")).toMatchObject({
    status: 1,
    out: '"\\x92" - array beginning, of length 2\n"\\xC3" - true\n',
    error: expect.stringContaining("offset 2"),
  });
});

test("advise", () => {
  const lines = [1, 2, 3]
    .map((id) => toHex(Marshal.dump({ id, tags: new Set(["a"]), text: "lorem ipsum ".repeat(100) })))
    .join("\n");
  const { samples, trials, recommended } = JSON.parse(packrail("advise --lines --json", lines).out);
  expect(samples).toBe(3);
  expect(trials.filter((trial) => !trial.survives).map((trial) => trial.name)).toEqual(["Json", "MessagePack"]);
  expect(recommended).toMatchObject({
    threshold: 1024,
    code: expect.stringContaining("new ConditionalCompressor(Zlib, 1024)"),
  });
  const pasted = spawnSync(
    process.execPath,
    ["--input-type=module", "-e", `${recommended.code}; console.log(coder.load(coder.dump(new Set([1]))))`],
    { cwd: projectRoot },
  );
  expect(String(pasted.stdout)).toBe("Set(1) { 1 }\n");
});

test("migrate is a dry run unless told to write", () => {
  const [folder, module] = [scratchFolder(), join(scratchFolder(), "coder.mjs")];
  writeFileSync(
    module,
    `import * as p from "${pathToFileURL(join(projectRoot, "dist/node/entries/index.js"))}";
    export const coder = new p.SingleBytePrefixVersion(1, { 0: p.Json, 1: p.MessagePack });
    setInterval(() => {}, 1000);`,
  );
  writeFileSync(join(folder, "a"), "\0[1]");
  expect(packrail(["migrate", module, "--folder", folder])).toMatchObject({
    status: 0,
    out: expect.stringMatching(/1 to rewrite[\s\S]*--write/),
  });
  expect(readFileSync(join(folder, "a"), "hex")).toBe("005b315d");
  writeFileSync(join(folder, "b"), "\0[");
  const written = packrail(["migrate", module, "--folder", folder, "--write", "--json"]);
  expect([written.status, JSON.parse(written.out), written.error]).toMatchObject([
    1,
    { rewritten: 1, unreadable: 1 },
    expect.stringMatching(/^packrail: b: Invalid JSON/),
  ]);
  expect(readFileSync(join(folder, "a"), "hex")).toBe("019101");
});

test("a closed pipe ends it quietly", async () => {
  const child = spawn(process.execPath, [bin, "tokens", "--annotate"]);
  child.stdin.end(MessagePack.dump(Array(50_000).fill(1)));
  let error = "";
  child.stderr.on("data", (chunk) => {
    error += chunk;
  });
  child.stdout.once("data", () => child.stdout.destroy());
  expect([(await once(child, "close"))[0], error]).toEqual([0, ""]);
});
