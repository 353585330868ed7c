import fc from "fast-check";
import { UnpackError, UnsupportedType, Yaml } from "packrail";
import { expect, test } from "vitest";
import { equal } from "../../../src/values/equality/equal.js";
import { plainData } from "../../support/arbitraries.js";
import { expectFailure, expectSame } from "../../support/assertions.js";
import { awkwardText } from "./arbitraries.js";
import { STREAMS } from "./libyaml-texts.js";

test.each(STREAMS)("loadAll reads %j", (yaml, values) => {
  expectSame(Yaml.loadAll(yaml), values);
  expectSame(Yaml.loadAll(Buffer.from(yaml)), values);
});

test("dumps that are joined load one by one", () => {
  const values = fc.array(fc.oneof(plainData, awkwardText), { maxLength: 4 });
  fc.assert(fc.property(values, (list) => equal(Yaml.loadAll(list.map(Yaml.dump).join("")), list)));
});

test("long documents stay apart", () => {
  const documents = [0, 1, 2].map((n) => Array.from({ length: 2000 }, (_, id) => ({ n, id })));
  expectSame(Yaml.loadAll(documents.map(Yaml.dump).join("")), documents);
});

test.each(["a: 1\n---\nb: 2\n", "a: 1\n--- !Empty\n"])("load says how to read %j", (yaml) => {
  expect(expectFailure(() => Yaml.load(yaml), UnpackError).message).toMatch(/Yaml\.loadAll.* line 2/);
});

test("a fault in any document fails the whole, and says where", () => {
  const failure = (yaml: string) => expectFailure(() => Yaml.loadAll(yaml), UnpackError);
  expect(failure("--- &a 1\n--- *a\n")).toMatchObject({ path: "[1]", message: expect.stringContaining("line 2") });
  expect(failure("--- 1\n--- [\n").message).toContain("line 3");
  expect(failure("--- 1\n... 2\n").message).toContain("line 2");
  expectFailure(() => Yaml.with({ permittedClasses: [] }).loadAll("--- 1\n--- :a\n"), UnsupportedType);
  expectFailure(() => Yaml.with({ limits: { maxBytes: 1 } }).loadAll("---\n".repeat(500_000)), UnpackError, {
    code: "TOO_LARGE",
  });
});
