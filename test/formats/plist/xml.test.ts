import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { PackError, Time, UnpackError } from "packrail";
import { Plist, Uid } from "packrail/plist";
import { describe, expect, onTestFinished, test } from "vitest";
import { expectFailure, expectSame } from "../../support/assertions.js";
import { isForbiddenInXml, plist, utf8 } from "./samples.js";

const segment = Plist.with({ segment: true });

describe("writing", () => {
  test("has Apple's layout", () => {
    const value = {
      "a<b": [3e25, 5n, true, "x&y\r"],
      at: new Date(0),
      data: Uint8Array.of(255),
      none: {},
      id: new Uid(7),
    };
    expect(Plist.dump(value)).toBe(`<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
\t<key>a&lt;b</key>
\t<array>
\t\t<real>3.0e+25</real>
\t\t<integer>5</integer>
\t\t<true/>
\t\t<string>x&amp;y&#13;</string>
\t</array>
\t<key>at</key>
\t<date>1970-01-01T00:00:00Z</date>
\t<key>data</key>
\t<data>
\t/w==
\t</data>
\t<key>none</key>
\t<dict/>
\t<key>id</key>
\t<dict>
\t\t<key>CF$UID</key>
\t\t<integer>7</integer>
\t</dict>
</dict>
</plist>
`);
  });

  test.each([
    [{ indentUnit: "" }, "<array>\n<data>\nAAAAAAAA\n</data>\n</array>\n"],
    [{ indentUnit: "  ", initialIndent: " " }, " <array>\n   <data>\n   AAAAAAAA\n   </data>\n </array>\n"],
    [{ base64Width: 4 }, "<array>\n\t<data>\n\tAAAA\n\tAAAA\n\t</data>\n</array>\n"],
    [{ base64Indent: false }, "<array>\n\t<data>\nAAAAAAAA\n\t</data>\n</array>\n"],
  ])("takes %o", (options, text) => {
    expect(segment.with(options).dump([new Uint8Array(6)])).toBe(text);
    expectSame(Plist.load(text), [new Uint8Array(6)]);
  });

  test("breaks data at 68 characters", () => {
    expect(segment.dump(new Uint8Array(54))).toBe(`<data>\n${"A".repeat(68)}\nAAAA\n</data>\n`);
  });

  test("each control character comes back or is refused, as the version and DTD allow", () => {
    const codes = [...Array(0xa1).keys(), 0x2028, 0xfffe, 0xffff];
    for (const char of codes.map((code) => String.fromCharCode(code))) {
      const refusals = [
        [Plist, isForbiddenInXml(char)],
        [segment.with({ xmlVersion: "1.1" }), isForbiddenInXml(char)],
        [Plist.with({ xmlVersion: "1.1" }), "\0\ufffe\uffff".includes(char)],
        [Plist.with({ gnuDtd: true }), false],
        [segment.with({ gnuDtd: true }), false],
      ] as const;
      for (const [coder, refused] of refusals) {
        if (refused) expectFailure(() => coder.dump([char]), PackError, { code: "INVALID_TEXT", path: "[0]" });
        else expectSame(coder.load(coder.dump({ [char]: char })), { [char]: char });
      }
    }
  });

  test("XML 1.1 has references for what it restricts", () => {
    const text = Plist.with({ xmlVersion: "1.1" }).dump("\x01\x85\u2028");
    expect(text).toMatch(/^<\?xml version="1.1" .*<string>&#1;&#133;&#8232;<\/string>/s);
  });

  test("GNUstep's escapes apply only under its DTD", () => {
    const text = Plist.with({ gnuDtd: true }).dump("\x01\\U0041\\n");
    expect(text).toContain('"-//GNUstep//DTD plist 0.9//EN"');
    expect(text).toContain("<string>\\U0001\\U005CU0041\\n</string>");
    expect(Plist.load(text)).toBe("\x01\\U0041\\n");
    expect(Plist.load(plist("<string>\\U0041</string>"))).toBe("\\U0041");
  });
});

describe("reading", () => {
  test.each([
    ["<dict><key/><string/><key>b</key><true/></dict>", { "": "", b: true }],
    ["<array><data/><array/><dict/><false></false></array>", [new Uint8Array(0), [], {}, false]],
    ["<dict><key>a</key><true/><key>a</key><false/></dict>", { a: false }],
    ["<string> a<!-- b --><![CDATA[<&#1;>]]>&#x1F600;&apos;<?c d?> </string>", " a<&#1;>😀' "],
    ["<string>a\r\nb\rc&#13;</string>", "a\nb\nc\r"],
    ["<string>\x1b&#27;&#x1B;<!--\x01<![CDATA[--><![CDATA[\x02😀]]]>😀</string>", "\x1b\x1b\x1b\x02😀]😀"],
    ["<integer> +12\n</integer>", 12],
    ["<integer>-0</integer>", 0],
    ["<integer>010</integer>", 10],
    ["<integer>-0xFF</integer>", -255],
    ["<integer>9007199254740993</integer>", 9007199254740993n],
    [
      "<array><real>.5</real><real>1E3</real><real>-Inf</real><real>NaN</real></array>",
      [0.5, 1000, -Infinity, Number.NaN],
    ],
    ["<date>1970-01-01T05:30:01.000000123+05:30</date>", Time.at(1, 123, 19_800)],
    ["<date>1969-12-31T23:30:00-00:30</date>", Time.at(0, 0, -1800)],
    ["<date>1-01-01T00:00:00Z</date>", Time.at(-62_135_596_800)],
    ["<date>1970-02Z</date>", Time.at(31 * 86_400)],
    ["<date>0001-01-01T00:00:00Z</date>", Time.at(-62_135_596_800)],
    ["<data>\n\tAP\n\t8=\n</data>", Uint8Array.of(0, 255)],
  ])("%j, with or without <plist>", (body, value) => {
    expectSame(Plist.load(plist(body)), value);
    expectSame(Plist.load(body), value);
  });

  test("a list with no value is null", () => expect(Plist.load("<plist><!-- none --></plist>")).toBeNull());

  test.each([
    "<true/><true/>",
    "secret",
    "<dict><key>secret</key></dict>",
    "<dict><string>secret</string><true/></dict>",
    "<dict><key>a</key><key>secret</key></dict>",
    "<array>secret</array>",
    "<null/>",
    "<true>secret</true>",
    "<string>secret<b/></string>",
    "<string>secret & co</string>",
    "<string>secret<!-- -- --></string>",
    '<string><?xml version="1.0"?>secret</string>',
    "<string><!DOCTYPE secret></string>",
    "<array><plist/></array>",
    "<date>275761-01-01T00:00:00Z</date>",
    "<string>&27;</string>",
    "<string>secret\ud800</string>",
    "<string>secret<secret></string>",
    "<integer/>",
    "<integer>1.5</integer>",
    "<integer>12secret</integer>",
    "<real>1,5</real>",
    "<real/>",
    "<data>secret!</data>",
    "<date>2023-02-29T00:00:00Z</date>",
    "<date>2024-01-01T24:00:00Z</date>",
    "<date>2024-01-01T00:00:00+24:00</date>",
    "<date>2024-01-01T00:00:00</date>",
  ])("refuses %j with its line, and quotes nothing", (body) => {
    const error = expectFailure(() => Plist.load(`\r\n<!-- 😀 -->\r${plist(body)}`), UnpackError, {
      code: "MALFORMED",
    });
    expect(error.message).toMatch(/ at line 3, column \d+$/);
    expect(`${error.message}${error.cause}`).not.toContain("secret");
  });

  test.each([
    ["ISO-8859-1", [0xe9, 0x80], "é\x80"],
    ["windows-1252", [0xe9, 0x80], "é€"],
    ["macintosh", [0x8e], "é"],
    ["Shift_JIS", [0x93, 0xfa], "日"],
    ["UTF-16", [0xc3, 0xa9], "é"],
  ])("follows a declaration of %s", (encoding, bytes, text) => {
    const head = utf8(`<?xml version='1.0' encoding='${encoding}'?><string>`);
    expect(Plist.load(Uint8Array.of(...head, ...bytes, ...utf8("</string>")))).toBe(text);
  });

  test("refuses an encoding that it lacks", () => {
    const file = utf8('<?xml version="1.0" encoding="x-none"?><true/>');
    expectFailure(() => Plist.load(file), UnpackError, { code: "INVALID_TEXT" });
  });

  test("expands no declared entity, and opens no file", () => {
    const folder = mkdtempSync(join(tmpdir(), "plist-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, "text"), "outside");
    writeFileSync(join(folder, "dtd"), '<!ENTITY name "outside">');
    const [text, dtd] = ["text", "dtd"].map((name) => pathToFileURL(join(folder, name)));
    const declarations = ['[<!ENTITY name "inside">]', `[<!ENTITY name SYSTEM "${text}">]`, `SYSTEM "${dtd}"`];
    for (const doctype of declarations.map((declaration) => `<!DOCTYPE plist ${declaration}>`)) {
      const error = expectFailure(() => Plist.load(doctype + plist("<string>&name;</string>")), UnpackError);
      expect(error.message).toContain("not expanded");
      expect(Plist.load(doctype + plist("<string>name</string>"))).toBe("name");
    }
  });

  test("refuses endless nesting and endless digits", () => {
    expectFailure(() => Plist.load("<array>".repeat(200_000)), UnpackError, { code: "TOO_DEEP" });
    expectFailure(() => Plist.load(`<integer>${"9".repeat(400_000)}</integer>`), UnpackError, { code: "TOO_LARGE" });
  });
});
