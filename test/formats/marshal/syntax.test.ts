import { UnpackError } from "packrail";
import { formatTokens, formatTree, Marshal, parse, serialize, tokenize } from "packrail/marshal";
import { expect, test } from "vitest";
import { expectFailure } from "../../support/assertions.js";
import { fromHex, toHex } from "../../support/vectors.js";
import { payload, recorded, sized } from "./support.js";

const sample = payload("[\bTFi\0");
const lines = (...each: string[]) => each.join("\n");

test("tokens have offset, length and value", () => {
  expect(tokenize(payload("i\x06")).map((token) => ({ ...token }))).toEqual([
    { kind: "version", offset: 0, length: 2, description: "Version (4.8)", value: "4.8" },
    { kind: "type", offset: 2, length: 1, description: "Integer beginning", value: undefined },
    { kind: "value", offset: 3, length: 1, description: "Integer encoded (1)", value: 1 },
  ]);
});

test("tokens on one line, and annotated", () => {
  expect(formatTokens(tokenize(sample))).toBe(String.raw`"\x04\b" [ "\b" T F i "\x00"`);
  expect(formatTokens(tokenize(sample), { annotate: true })).toBe(
    lines(
      String.raw`"\x04\b" - Version (4.8)`,
      '"[" - Array beginning',
      String.raw`"\b" - Integer encoded (3)`,
      '"T" - true',
      '"F" - false',
      '"i" - Integer beginning',
      String.raw`"\x00" - Integer encoded (0)`,
    ),
  );
});

test("a tree in each style", () => {
  const tree = parse(sample);
  expect(formatTree(tree)).toBe(
    lines("(array", "  (length 3)", "  (true)", "  (false)", "  (integer", "    (value 0)))"),
  );
  expect(formatTree(tree, { style: "compact" })).toBe(lines("(array", "  true", "  false", "  (integer 0))"));
  expect(formatTree(tree, { style: "tokens" })).toBe(lines("[", '  "\\b"', "  T", "  F", '  i "\\x00"'));
});

test("a link shows what it points to", () => {
  const bytes = payload("[\t:\x06a;\0[\0@\x06");
  const annotated = formatTokens(tokenize(bytes), { annotate: true });
  expect(annotated).toContain('Index (0) of the symbol "a" at offset 4');
  expect(annotated).toContain("Index (1) of the array at offset 9");
  expect(formatTree(parse(bytes))).toContain(
    lines("  (object-link", "    (index 1)", "    (target array (offset 9)))"),
  );
});

test.each(recorded.filter(({ name }) => name.startsWith("link after")))("$name finds its array", ({ hex }) => {
  const [array, link]: any = parse(fromHex(hex)).root.parts.slice(-2);
  expect(link.target).toBe(array);
});

test("every byte is in one token, and the tree gives the bytes back", () => {
  // Spellings that Ruby reads and never writes, and the two retired types.
  const unusual = ["i\x04\x01\0\0\0", "i\x05", "l-\x07\0\0\0\0", "f\t1.50", "M\x06A", "d:\x06A0"];
  for (const hex of [...recorded.map((row) => row.hex), ...unusual.map((body) => toHex(payload(body)))]) {
    const bytes = fromHex(hex);
    const tree = parse(bytes);
    const tokens = tokenize(bytes);
    bytes.fill(0);
    expect(toHex(serialize(tree))).toBe(hex);
    expect(tokens.map((token) => toHex(token.bytes)).join("")).toBe(hex);
  }
});

test("no format prints a control character", () => {
  const text = "\x1b[2J\r\n\x7f\u009b\u202e\u2028é";
  const symbol = Symbol.for(text);
  const bytes = Marshal.dump([text, symbol, symbol, Uint8Array.of(0x1b, 0x9b, 0xff)]);
  const outputs = [
    ...[true, false].map((annotate) => formatTokens(tokenize(bytes), { annotate })),
    ...(["full", "compact", "tokens"] as const).map((style) => formatTree(parse(bytes), { style })),
  ];
  for (const output of outputs) expect(output.replaceAll("\n", "")).toMatch(/^[ -~é]+$/);
  expect(outputs[3]).toContain(String.raw`(string "\e[2J\r\n\x7F\u{9B}\u{202E}\u{2028}é")`);
});

test("text stays in proportion to the payload", () => {
  const bytes = payload(`[\x02\xe9\x03:${sized("x".repeat(10_000))}${";\0".repeat(1000)}`);
  expect(formatTokens(tokenize(bytes), { annotate: true }).length).toBeLessThan(200_000);
  expect(formatTree(parse(payload(`${"[\x06".repeat(2000)}0`))).length).toBeLessThan(400_000);
});

test("a tree is held to maxBytes", () => {
  expectFailure(() => parse(sample, { limits: { maxBytes: 1000 } }), UnpackError, { code: "TOO_LARGE" });
});

test("a damaged payload throws, or gives the tokens before the damage", () => {
  expectFailure(() => tokenize(payload("[\x07T?")), UnpackError, { code: "MALFORMED", offset: 5 });
  expectFailure(() => parse(payload("TT")), UnpackError, { code: "TRAILING_BYTES" });
  expect(formatTokens(tokenize(payload("[\x07T?"), { partial: true }))).toBe(String.raw`"\x04\b" [ "\a" T`);
});
