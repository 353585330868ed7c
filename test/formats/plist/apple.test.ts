import { Time, UnpackError } from "packrail";
import { Plist } from "packrail/plist";
import { expect, test } from "vitest";
import { expectFailure, expectSame, expectSurvivesDamage } from "../../support/assertions.js";
import { plist, utf8 } from "./samples.js";

// What Core Foundation's parser takes, though it is not well-formed XML or not in the DTD.

const body = "<dict><key>a</key><string>b</string></dict>";
const declaration = '<?xml version="1.0" encoding="UTF-8"?>\n';
const doctype = '<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "plist.dtd">\n';

const files = [
  `<!-- pass --verbose -->${plist(body)}`,
  plist("<dict><!------ \x01 ------><key>a</key><!-- <key>c</key> --- --><string>b</string></dict>"),
  `<?xml version=1.0?>${plist(body)}`,
  `<?xml encoding="UTF-8" version="2"?>${plist(body)}`,
  `\n\n${declaration}${plist(body)}`,
  `<!-- Licence -->\n${declaration}${plist(body)}`,
  `${declaration}${doctype}${declaration}${doctype}${plist(body)}`,
  `<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN">${plist(body)}`,
  `<!DOCTYPE plist PUBLIC -//Apple//DTD PLIST 1.0//EN plist.dtd [ <!ELEMENT a> ] >${plist(body)}`,
  `<plist version=1.0>${body}</plist>`,
  `<plist version=“1.0” version="1.0"\n>${body}</plist >`,
  plist(plist(body)),
  `${plist(body)}\n\0\0\0`,
  `${plist(body)}\n<!-- -- -->\n`,
];

test.each(files)("%j loads", (text) => {
  for (const coder of [Plist, Plist.with({ exact: true })]) expectSame(coder.load(utf8(text)), { a: "b" });
});

test.each([
  ["<string>a]]>b</string>", "a]]>b"],
  ["<array><!-- -- --><string><![CDATA[<!-- -- --><a b=c>]]>]]></string></array>", ["<!-- -- --><a b=c>]]>"]],
  ["<string>\0&#0;&#xFFFF;</string>", "\0\0\uffff"],
  ["<array><key>a</key></array>", ["a"]],
  ["<integer>- 0x10</integer>", -16],
  ["<data>AA==\nAAE=/w==</data>", Uint8Array.of(0, 0, 1, 255)],
  ["<date>11476-08-15T05:20:00Z</date>", Time.at(300_000_000_000)],
  ["<date>0000-12-30T00:00:00Z</date>", Time.at(-62_135_769_600)],
  ["<date>-001-12-31T00:00:00Z</date>", Time.at(-62_167_305_600)],
])("%j loads", (text, value) => expectSame(Plist.load(plist(text)), value));

test("a long year is written as it was read", () => {
  expect(Plist.with({ segment: true }).dump(Time.at(300_000_000_000))).toBe("<date>11476-08-15T05:20:00Z</date>\n");
});

test("a string's own carriage returns stay, where the file's lines end in line feeds", () => {
  const lines = ["<array>", "<string>a\r\nb\rc</string>", "</array>"];
  expect(Plist.load(lines.join("\n"))).toEqual(["a\r\nb\rc"]);
  expect(Plist.load(lines.join("\r\n"))).toEqual(["a\nb\nc"]);
});

test("GNUstep's escapes are read in such a file too", () => {
  const gnu = '<!DOCTYPE plist PUBLIC "-//GNUstep//DTD plist 0.9//EN" "plist.dtd">';
  expect(Plist.load(`<!-- -- -->${gnu}${plist("<string>\\U0041</string>")}`)).toBe("A");
});

test("a fault in such a file has its own line", () => {
  const text = `<?xml version=1.0?>\n<!-- --\n-->\n<plist\nversion=1.0>\n<string>&</string></plist>`;
  expect(expectFailure(() => Plist.load(text), UnpackError).message).toContain("at line 6,");
});

test("a cut file, and a second list, are refused", () => {
  const text = `<?xml version=1.0?><!-- -- -->${plist(body)}`;
  for (let end = 0; end < text.length; end++) expectFailure(() => Plist.load(text.slice(0, end)), UnpackError);
  expectFailure(() => Plist.load(text + text), UnpackError);
});

test.each(["<!--", "<?", "<!DOCTYPE a [", "<a ", "<a /", "]", "= "])("a long run of %j is refused", (piece) => {
  expectFailure(() => Plist.load(`<!-- -- --><data>${piece.repeat(100_000)}`), UnpackError);
});

test("survives damage", () => expectSurvivesDamage(Plist.load, files.map(utf8)));
