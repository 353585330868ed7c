import { Float, PackError, Time, UnpackError } from "packrail";
import { Plist } from "packrail/plist";
import { describe, expect, test } from "vitest";
import { expectFailure, expectSame } from "../../support/assertions.js";
import { ascii } from "./samples.js";

describe("writing", () => {
  test.each([
    [{}, '{\n\ta = "\\U00E9 x";\n\tb = (\n\t\tc/d.e,\n\t\t{}\n\t);\n}\n'],
    [{ sortKeys: false, indentUnit: "" }, '{\nb = (\nc/d.e,\n{}\n);\na = "\\U00E9 x";\n}\n'],
    [{ wrap: false, initialIndent: " " }, ' a = "\\U00E9 x";\n b = (\n \tc/d.e,\n \t{}\n );\n'],
    [{ encodingComment: true, indentUnit: " " }, '// !$*UTF8*$!\n{\n a = "é x";\n b = (\n  c/d.e,\n  {}\n );\n}\n'],
  ])("takes %o", (options, text) => {
    const value = { b: ["c/d.e", {}], a: "é x" };
    expect(ascii.with(options).dump(value)).toBe(text);
    expectSame(Plist.load(text), value);
  });

  test.each([
    [-5, "<*I-5>"],
    [new Float(2), "<*R2.0>"],
    [true, "<*BY>"],
    [Time.at(0, 0, -12_600), "<*D1969-12-31 20:30:00 -0330>"],
  ])("%o needs GNUstep's extension", (value, text) => {
    expect(ascii.dump(value)).toBe(`${text}\n`);
    const error = expectFailure(() => ascii.with({ gnuExtension: false }).dump([value]), PackError, { path: "[0]" });
    expect(error.message).toContain("gnuExtension");
  });

  test("data is hex in groups of four bytes", () => {
    expect(ascii.dump(Uint8Array.of(0, 255, 1, 2, 171))).toBe("<00ff0102 ab>\n");
  });

  test.each([[{}], [["a"]], ["a"], [{ bplist00: "a" }], [{ "Content-Type:": "a" }]])(
    "%o survives wrap: false",
    (value) => {
      expectSame(Plist.load(ascii.with({ wrap: false }).dump(value)), value);
    },
  );
});

describe("reading", () => {
  test.each([
    ["46", "46"],
    ["(a-b:c, $x/y.z, a+b, a//b, )", ["a-b:c", "$x/y.z", "a+b", "a//b"]],
    ["{ a /* one */ = 'x\"'; // two\r b = () }", { a: 'x"', b: [] }],
    ['/* c */ "Hello" = "Bonjour";\n"OK";\nkey = value; // end', { Hello: "Bonjour", OK: "OK", key: "value" }],
    ["a = 1; a = 2;", { a: "2" }],
    ["/* No strings yet. */", {}],
    ['"\\a\\b\\f\\n\\r\\t\\v\\"\\\\\\q\\\n"', '\x07\b\f\n\r\t\v"\\q\n'],
    ['"\\101\\0\\335\\375\\U41 \\UD83D\\UDE00\\u00e9"', "A\0éÿA 😀é"],
    ['(\n"a\r\nb")', ["a\r\nb"]],
    ["<dA 7a\n00>", Uint8Array.of(0xda, 0x7a, 0)],
    ["<>", new Uint8Array(0)],
    ["<[AP8=]>", Uint8Array.of(0, 255)],
    ['(<*I"5">, <*R-inf>, <*BN>, <*I18446744073709551615>)', [5, -Infinity, false, 2n ** 64n - 1n]],
    ["<*D1970-01-01 05:30:00 +0530>", Time.at(0, 0, 19_800)],
  ])("%j", (text, value) => expectSame(Plist.load(text), value));

  test.each([
    ["(secret", "TRUNCATED", 8],
    ['("secret\\")', "TRUNCATED", 2],
    ["(a) /* secret", "TRUNCATED", 5],
    ["(<00", "TRUNCATED", 2],
    ["{ a = secret;", "TRUNCATED", 14],
    ["a = secret", "TRUNCATED", 11],
    ["(a) secret", "TRAILING_BYTES", 5],
    ["(a secret)", "MALFORMED", 4],
    ["(,)", "MALFORMED", 2],
    ["{ a = b secret = d; }", "MALFORMED", 9],
    ["{ (a) = secret; }", "MALFORMED", 3],
    ["(<abc>)", "MALFORMED", 2],
    ["(<secret>)", "MALFORMED", 2],
    ["(<*Isecret>)", "MALFORMED", 2],
    ["(<*BM>)", "MALFORMED", 2],
    ['("\\777")', "MALFORMED", 2],
  ])("refuses %j with its place, and quotes nothing", (text, code, column) => {
    const { message } = expectFailure(() => Plist.load(`// note\n${text}`), UnpackError, { code });
    expect(message).toContain(`at line 2, column ${column}`);
    expect(message).not.toContain("secret");
  });

  test.each(["(", "{a="])("refuses endless nesting of %s", (open) => {
    expectFailure(() => Plist.load(open.repeat(200_000)), UnpackError, { code: "TOO_DEEP" });
  });
});
