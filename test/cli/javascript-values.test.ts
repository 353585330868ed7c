import { CodecFactory, Json, javascriptTypes, temporalTypes } from "packrail";
import { Temporal } from "temporal-polyfill";
import { expect, test } from "vitest";
import { uncheckedCode } from "../../src/cli/code/program.js";
import { explainMessagePack } from "../../src/cli/explain/message-pack.js";
import { MessagePackParser } from "../../src/cli/message-pack-syntax.js";
import { outline } from "../../src/cli/outline.js";
import { simplify } from "../../src/cli/simplify.js";

class Point {
  x = 1;
}
class Declined extends Error {}
const codec = CodecFactory.build([...javascriptTypes, ...temporalTypes(Temporal), Point, Declined], {
  references: true,
});

test.each<[unknown, string, string]>([
  [undefined, "undefined", "null"],
  [new Date(Number.NaN), "Date(invalid)", "null"],
  [new DataView(Uint8Array.of(255).buffer), "<1 bytes: ff>", '"/w=="'],
  [new URLSearchParams("a=1"), "URLSearchParams(a=1)", '"a=1"'],
  [Object("a"), "String(a)", '"a"'],
  [Object.create(null), "Hash (0)", "{}"],
  [Object.assign([], { 2: 1 }), "└─ 2: 1", "[null,null,1]"],
  [new TypeError("a"), 'message: "a"', '"name":"TypeError","message":"a"'],
  [new Declined("a"), "Declined", '"message":"a"'],
  [Temporal.PlainDate.from("2024-02-29"), "2024-02-29", "2024-02-29"],
  [new Point(), "x: 1", '"x":1'],
])("the command shows and converts %o", (value, shown, json) => {
  const found = explainMessagePack(codec.dump([value]));
  expect(uncheckedCode(found.steps)).toMatch(/javascriptTypes|temporalTypes|class StoredPoint/);
  expect(outline(found.value, 20).join("\n")).toContain(shown);
  expect(Json.dump(simplify(found.value))).toContain(json);
});

test("a cycle names the option, and its tokens go inside the mark", () => {
  const list: unknown[] = [];
  list.push(list);
  const found = explainMessagePack(codec.dump(list));
  expect(uncheckedCode(found.steps)).toContain("CodecFactory.build([], { references: true })");
  expect(outline(found.value, 20)[1]).toContain("the same as the root");
  expect(new MessagePackParser(codec.dump(list)).parse().parts.at(-1)).toMatchObject({ type: "array" });
});
