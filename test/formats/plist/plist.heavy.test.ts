import { existsSync, readFileSync } from "node:fs";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import {
  CalendarDate,
  Decimal,
  EncodedString,
  Float,
  PackError,
  RubyObject,
  SymbolHash,
  Time,
  TimeWithZone,
  UnpackError,
} from "packrail";
import { OrderedSet, Plist, Uid, Url, Uuid } from "packrail/plist";
import { describe, expect, test } from "vitest";
import { doublingLists, expectFailure, expectSame, expectSurvivesDamage } from "../../support/assertions.js";
import { publicFile } from "../../support/vectors.js";
import { ascii, binary, commonData, flavours, keyedArchive, utf8 } from "./samples.js";

const nested = (depth: number) => Array.from({ length: depth }).reduce((inner) => [inner], "x");

describe.each(Object.entries(flavours))("%s", (format, coder) => {
  const back = (value: unknown, options = {}) => coder.with(options).load(coder.with(options).dump(value));

  test("values come back", () => {
    fc.assert(fc.property(commonData, (value) => expectSame(back(value, { gnuDtd: true }), value)));
  });

  test("every flavour's coder loads it", () => {
    for (const other of Object.values(flavours)) expectSame(other.load(coder.dump(keyedArchive)), keyedArchive);
  });

  test.each([0, -0, -300, 2 ** 40, 3e25, 2 ** 53, 5e-324, Number.NaN, Infinity, -Infinity, 2n ** 63n, -(2n ** 200n)])(
    "keeps the number %s",
    (number) => expectSame(back([0, number]), [0, number]),
  );

  test("exact keeps whole reals", () => {
    expectSame(back([new Float(2), 2, 2.5], { exact: true }), [new Float(2), 2, 2.5]);
    expectSame(back([new Float(2)]), [2]);
  });

  test("exact keeps the order of numeric keys, unless keys are sorted", () => {
    const map = new Map(Object.entries({ b: 1 })).set("7", 2);
    expectSame([...back(map, { exact: true, sortKeys: false })], [...map]);
    expectSame(back({ 9: "a", 10: "b" }, { exact: true, sortKeys: true }), { 9: "a", 10: "b" });
  });

  test("sortKeys makes the bytes independent of the order of properties", () => {
    const { dump } = coder.with({ sortKeys: true });
    expectSame(dump({ b: 1, a: { d: 1, c: 2 } }), dump({ a: { c: 2, d: 1 }, b: 1 }));
  });

  test.each([
    [5n, 5],
    [Symbol.for("name"), "name"],
    [new EncodedString("ISO-8859-1", Uint8Array.of(0xe9)), "é"],
    [SymbolHash.from({ a: 1 }), { a: 1 }],
    [new Map([[Symbol.for("a"), 1]]), { a: 1 }],
    [{ a: undefined, b: 1, [Symbol.for("c")]: 2 }, { b: 1 }],
    [new Date(5000), Time.at(5)],
    [new CalendarDate(1970, 1, 2), Time.at(86_400)],
    [Uint8Array.of(1, 2).buffer, Uint8Array.of(1, 2)],
    [runInNewContext("({ a: [Uint8Array.of(0, 1, 2).subarray(1)] })"), { a: [Uint8Array.of(1, 2)] }],
  ])("changes %o as documented", (value, loaded) => expectSame(back(value), loaded));

  test("a time keeps its instant, and its offset only in ASCII", () => {
    const offset = format === "ascii" ? 32_400 : 0;
    expectSame(back(TimeWithZone.at(1e9, 0, "Tokyo")), Time.at(1e9, 0, offset));
    expectSame(back(Time.at(1e9, 0, 33_539)), Time.at(1e9));
  });

  test("a fraction that the flavour cannot hold is refused, or dropped on request", () => {
    const at = Time.at(1_700_000_000, 999_999_999);
    expectFailure(() => coder.dump({ at }), PackError, { path: "at", code: "INVALID_VALUE" });
    expectSame(back(at, { truncateDates: true }), Time.at(1_700_000_000, format === "binary" ? 999_999_000 : 0));
  });

  test.each([
    [new Error("secret"), "UNSUPPORTED_TYPE"],
    [new (class Point {})(), "UNSUPPORTED_TYPE"],
    [() => 1, "UNSUPPORTED_TYPE"],
    [Symbol("secret"), "UNSUPPORTED_TYPE"],
    [new Decimal("1.5"), "UNSUPPORTED_TYPE"],
    [new RubyObject("User"), "UNSUPPORTED_TYPE"],
    [new Uint16Array(1), "UNSUPPORTED_TYPE"],
    [new EncodedString("US-ASCII", Uint8Array.of(0xff)), "UNSUPPORTED_TYPE"],
    [new Date(Number.NaN), "INVALID_VALUE"],
    ["secret\ud800", "INVALID_TEXT"],
    [`${"secret".repeat(50)}\ud800`, "INVALID_TEXT"],
    [1n << 2_000_000n, "TOO_LARGE"],
  ])("refuses value %# with its path", (value, code) => {
    const error = expectFailure(() => coder.dump({ orders: [1, { total: value }] }), PackError, { code });
    expect(error.path).toBe("orders[1].total");
    expect(error.message).not.toContain("secret");
  });

  test("refuses keys that are not text, or would merge", () => {
    expectFailure(() => coder.dump(new Map([[7, "x"]])), PackError, { code: "UNSUPPORTED_TYPE" });
    expectFailure(() => coder.dump(new Map().set("a", 1).set(Symbol.for("a"), 2)), PackError, { path: "a" });
    expectFailure(() => coder.dump({ "\udc00": 1 }), PackError, { code: "INVALID_TEXT" });
  });

  test("inherited names are own keys", () => {
    const value = JSON.parse('{"__proto__":{"admin":true},"constructor":"x","toString":1}');
    for (const exact of [false, true]) expectSame(back(value, { exact }), value);
  });

  test.each([
    "\ufeff",
    "\ufeffé",
    "a\r\nb\rc\n",
    " \t ",
    "]]><&amp;",
    "\\U0041\\",
    "bplist00",
    "//",
    "<00>",
    "😀\ufffd",
  ])("text %j stays text at any length", (text) => {
    for (const value of [text, text.repeat(300)])
      expectSame([back(value), back({ [value]: 1 })], [value, { [value]: 1 }]);
  });

  test("a dump within a dump, or after a failed one, overwrites nothing", () => {
    const first = coder.dump(["first"]);
    expectFailure(() => coder.dump([Error]), PackError);
    const value = {
      a: "before",
      inner: {
        get b() {
          return back("inner");
        },
      },
    };
    expectSame(back(value), { a: "before", inner: { b: "inner" } });
    expectSame(coder.load(first), ["first"]);
  });

  test("loads any shape of bytes, and shares nothing with them", () => {
    const dumped = coder.dump([Uint8Array.of(255, 0, 128)]);
    const bytes = typeof dumped === "string" ? utf8(dumped) : Uint8Array.from(dumped);
    const view = Uint8Array.of(9, ...bytes, 9).subarray(1, -1);
    const loaded = [view, bytes.buffer].map(coder.load);
    view.fill(0);
    expectSame(loaded, [[Uint8Array.of(255, 0, 128)], [Uint8Array.of(255, 0, 128)]]);
  });

  test("depth is limited alike in both directions", () => {
    expectSame(back(nested(512)), nested(512));
    expectFailure(() => coder.dump(nested(513)), PackError, { code: "TOO_DEEP" });
    const deeper = coder.with({ limits: { maxDepth: 513 } }).dump(nested(513));
    expectFailure(() => coder.load(deeper), UnpackError, { code: "TOO_DEEP" });
  });

  test("refuses a cycle", () => {
    const cycle: any = { items: [] };
    cycle.items.push(cycle, cycle);
    expectFailure(() => coder.dump(cycle), PackError, { code: "TOO_DEEP" });
  });

  test("maxBytes counts the payload's bytes", () => {
    const size = Buffer.byteLength(coder.dump(["é"]));
    expectSame(back(["é"], { limits: { maxBytes: size } }), ["é"]);
    expectFailure(() => back(["é"], { limits: { maxBytes: size - 1 } }), PackError, { code: "TOO_LARGE" });
  });

  test("damage gives a value or an UnpackError", () => {
    const dumped = coder.dump([keyedArchive, 1.5, true, "é😀<", Time.at(0), Uint8Array.of(1, 2), 2n ** 64n]);
    expectSurvivesDamage(coder.load, [typeof dumped === "string" ? utf8(dumped) : dumped]);
  });
});

describe.each([
  ["xml", Plist],
  ["ascii", ascii],
])("%s, as a text flavour", (_, coder) => {
  test.each([
    null,
    undefined,
    new Set(),
    new OrderedSet(),
    new Uuid("0".repeat(32)),
    new Url("/a"),
    new URL("file:///a"),
  ])("refuses %o and names the flavour that holds it", (value) => {
    const error = expectFailure(() => coder.dump([value]), PackError, { code: "UNSUPPORTED_TYPE", path: "[0]" });
    expect(error.message).toContain('format: "binary"');
  });

  test("refuses milliseconds, and in ASCII years that need more than four digits", () => {
    expectFailure(() => coder.dump(new Date(5)), PackError);
    for (const date of ["+010000-01-01", "-000001-01-01", 8.64e15, -8.64e15].map((when) => new Date(when))) {
      if (coder === ascii) expectFailure(() => coder.dump(date), PackError);
      else expectSame(coder.load(coder.dump(date)), Time.at(date.getTime() / 1000));
    }
  });

  test("refuses only the dictionary that would load as a Uid", () => {
    expectFailure(() => coder.dump({ CF$UID: 1 }), PackError);
    for (const value of [{ CF$UID: "1" }, { CF$UID: -1 }, { CF$UID: 1, more: 2 }]) {
      expectSame(coder.load(coder.dump(value)), value);
    }
    expectSame(coder.load(coder.dump({ CF$UID: new Float(1) })), { CF$UID: 1 });
  });

  test("refuses shared references that would blow up", () => {
    const loaded = binary.load(binary.dump(doublingLists(60)));
    expectFailure(() => coder.dump(loaded), PackError, { code: "TOO_LARGE" });
  });

  test("loads alike however the file was saved", () => {
    const value = { name: "Crème 😀", lines: "a\nb", data: new Uint8Array(90) };
    const text = coder.with({ encodingComment: true }).dump(value).replace("\\n", "\n");
    const little = (source: string) => Buffer.from(source, "utf16le");
    for (const source of [text, text.replaceAll("\n", "\r\n"), `\n\n ${text}\n\n`]) {
      const marked = `\ufeff${source}`;
      const files = [source, marked].flatMap((form) => [form, utf8(form), little(form), little(form).swap16()]);
      for (const file of files) expectSame(Plist.load(file), value);
    }
  });

  test("refuses bytes that are not UTF-8", () => {
    const file = Buffer.from(coder.with({ encodingComment: true }).dump(["café"]), "latin1");
    expectFailure(() => Plist.load(file), UnpackError, { code: "INVALID_TEXT" });
  });
});

test.each([
  [{ format: "json" }, RangeError],
  [{ indent_unit: " " }, TypeError],
  [{ indentUnit: "x" }, RangeError],
  [{ initialIndent: 2 }, RangeError],
  [{ base64Width: 70 }, RangeError],
  [{ base64Width: 0 }, RangeError],
  [{ xmlVersion: 1.1 }, RangeError],
  [{ wrap: "no" }, RangeError],
])("the options %o are refused when the coder is built", (options: any, Kind) => {
  expect(() => Plist.with(options)).toThrow(Kind);
});

test("what is not a property list is refused", () => {
  for (const empty of ["", " \n", new Uint8Array(0)])
    expectFailure(() => Plist.load(empty), UnpackError, { code: "TRUNCATED" });
  expectFailure(() => Plist.load(null as any), UnpackError, { code: "NOT_BYTES" });
  expectFailure(() => Plist.load(Buffer.from(binary.dump([1])).toString()), UnpackError, { code: "NOT_BYTES" });
  expectFailure(() => Plist.load('{"a": 1}'), UnpackError, { code: "MALFORMED" });
});

test("the value classes check what they are given, and print as JSON", () => {
  for (const bad of [-1, 1.5, 2n ** 64n]) expect(() => new Uid(bad)).toThrow(RangeError);
  expect(() => new Uuid("0123")).toThrow(RangeError);
  expect(() => new Url("a", "b" as any)).toThrow(TypeError);
  const values = [new Uid(3n), new Uuid("A".repeat(32)), new Url("a", new Url("/b/")), new OrderedSet([2, 1])];
  expect(JSON.stringify(values)).toBe(
    '[{"CF$UID":3},"aaaaaaaa-aaaa-aaaa-aaaa-aaaaaaaaaaaa",{"value":"a","base":"/b/"},[2,1]]',
  );
});

describe.skipIf(!existsSync(publicFile("project.pbxproj")))("other people's files", () => {
  const load = (name: string): any => Plist.load(readFileSync(publicFile(name)));

  test.each(["empty.xml", "commented.xml"])("%s holds no value", (name) => expect(load(name)).toBeNull());

  test("an Xcode project loads, and survives every flavour", () => {
    const project = load("project.pbxproj");
    expect(Object.values(project.objects)).toContainEqual(expect.objectContaining({ name: "foo 'app" }));
    expect(project.objectVersion).toBe("46");
    expect(project.objects[project.rootObject].isa).toBe("PBXProject");
    expect(project.objects["196224341F6964760014820A"].path).toBe("foo app.app");
    for (const coder of [Plist, binary, ascii.with({ gnuExtension: false, encodingComment: true })]) {
      expectSame(coder.load(coder.dump(project)), project);
    }
  });
});
