import { CodecFactory, javascriptTypes, Struct } from "packrail";
import { keyvOptions } from "packrail/adapters";
import { MessageVerifier } from "packrail/rails";
import { expect, test } from "vitest";
import { FORMAT_NAMES } from "../../src/cli/formats.js";
import { packrail } from "./support.js";

test("--lines gives a line for each line, blank ones too", async () => {
  const { out } = await packrail("convert --lines --to msgpack --output hex", '[1]\r\n\r\n{"a":2}\r\n');
  expect(out).toBe("9101\n\n81a16102\n");
  expect((await packrail("convert --lines --to json", out)).out).toBe('[1]\n\n{"a":2}\n');
  expect((await packrail("convert --lines --to yaml", "[1]\n[2]")).out).toBe("---\n- 1\n---\n- 2\n");
});

test.each([
  ["json", "[1]\n[2,", 1, "line 2: JSON: Invalid JSON"],
  ["json", "// exported today\n[1]", 1, "line 1: The input is text in no format"],
  ["msgpack", "[1]\n[2]", 2, "add --output hex"],
])("--lines writes nothing if it cannot write all of the %s", async (format, input, status, reason) => {
  expect(await packrail(`convert --lines --to ${format}`, input)).toMatchObject({
    status,
    out: "",
    error: expect.stringContaining(reason),
  });
});

test("Ruby 1.8's strings convert as text when asked", async () => {
  const payload = '\x04\b[\x06"\nhello';
  expect((await packrail("convert --to json", payload)).error).toContain("add --strings text");
  for (const from of ["", " --from marshal"])
    expect((await packrail(`convert --to json --strings text${from}`, payload)).out).toBe('["hello"]\n');
});

test("every document of YAML is converted", async () => {
  const yaml = "---\na: 1\n---\nb: 2\n";
  expect((await packrail("convert --from yaml --to yaml", yaml)).out).toBe(yaml);
  expect(await packrail("convert --to json", yaml)).toMatchObject({
    out: '[{"a":1},{"b":2}]\n',
    error: expect.stringContaining("several documents"),
  });
});

test("an adapter's envelope keeps its fields", async () => {
  const { out } = await packrail("convert --to json", keyvOptions().serialize({ value: [1], expires: 5 }));
  expect(JSON.parse(out)).toEqual({ value: [1], expires: 5 });
});

class Point {
  x = 1;
}
class Named extends Struct("Named", ["id"], { named: true }) {}
class Declined extends Error {}
const { dump } = CodecFactory.build([...javascriptTypes, Point, Named, Declined]);

test.each<[string, string | Uint8Array]>([
  ["ActiveRecord:User", "---\nobject: !ruby/ActiveRecord:User\n  attributes:\n    id: 3\n"],
  ["Point", "--- !ruby/data:Point\nx: 1\n"],
  ["Money", "\x04\bo:\nMoney\x06:\x07@ci\x06"],
  ["Point", dump([new Point()])],
  ["Named", dump([new Named({ id: 1 })])],
  ["Declined", dump([new Declined("no")])],
])("no format loses the class name %s unsaid", async (name, payload) => {
  for (const format of FORMAT_NAMES) {
    const { status, bytes, error } = await packrail(`convert --to ${format}`, payload);
    expect(status === 0 ? bytes.toString("latin1") : error, format).toContain(name);
  }
});

test.each([
  ['the key "a"', "---\na: 1\na: 2\n"],
  ['the repeated key "a"', '{"a":{"b":"}\\\\"},"\\u0061" :2}'],
  ['the XML attribute "id"', '<plist><string id="7">a</string></plist>'],
  ["The message's purpose", new MessageVerifier("secret", { purpose: "login" }).dump({ id: 1 })],
])("losing %s takes --lossy, and is said then too", async (loss, payload) => {
  const error = expect.stringContaining(loss);
  expect(await packrail("convert --to yaml", payload)).toMatchObject({ status: 1, out: "", error });
  expect(await packrail("convert --to yaml --lossy", payload)).toMatchObject({ status: 0, error });
});

test("a key in two objects, or inside a string, is not repeated", async () => {
  const json = JSON.stringify({ a: { a: '"a":' }, b: [{ a: 1 }, { a: "a" }] });
  expect(await packrail("convert --to json", json)).toMatchObject({ status: 0, out: `${json}\n` });
});
