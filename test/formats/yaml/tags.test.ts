import fc from "fast-check";
import {
  Json,
  PackError,
  RubyDataStruct,
  RubyObject,
  Struct,
  Time,
  TimeWithZone,
  UnpackError,
  UnsupportedType,
  Yaml,
  YamlTagged,
} from "packrail";
import { Marshal, traitsOf } from "packrail/marshal";
import { describe, expect, test } from "vitest";
import { expectFailure, expectSame } from "../../support/assertions.js";
import { sweep } from "../../support/sweep.js";

const exact = Yaml.with({ exact: true });
const notPermitted = { code: "CLASS_NOT_PERMITTED" };
const NOON = "2000-01-01 12:00:00.000000000";
const TIME_VALUE = "!ruby/object:ActiveRecord::Type::Time::Value";
const ZONED = `utc: ${NOON} Z\nzone: !ruby/object:ActiveSupport::TimeZone\n  name: Etc/UTC\ntime: ${NOON} Z\n`;

describe("Ruby's Data", () => {
  const yaml = "--- !ruby/data:Point\nx: 1\n";
  const withVariables = '--- !ruby/data-with-ivars:Point\nmembers:\n  x: 1\nivars:\n  "@z": 2\n';

  test("is inert, and a struct to Marshal", () => {
    expectSame(Yaml.load(yaml), new RubyDataStruct("Point", { x: 1 }));
    expect(traitsOf(Yaml.load(withVariables) as object)).toEqual({ fields: { z: 2 } });
    expect(Buffer.from(Marshal.dump(Yaml.load(yaml))).toString("latin1")).toBe("\x04\bS:\nPoint\x06:\x06xi\x06");
  });

  test.each([class Point extends Struct("Point", ["x"]) {}, class Point {}])("reaches a listed class", (Point) => {
    const coder = Yaml.with({ classes: [Point] });
    for (const text of [yaml, withVariables]) {
      expect(coder.load(text)).toBeInstanceOf(Point);
      expect(coder.load(text)).toMatchObject({ x: 1 });
      expect(coder.dump(coder.load(text))).toBe(text);
    }
  });

  test("is written for a class that says so", () => {
    class Point extends Struct("Point", ["x"]) {
      static isData = true;
    }
    expect(Yaml.with({ classes: [Point] }).dump(new Point({ x: 1 }))).toBe(yaml);
  });
});

describe("a tag that has no type", () => {
  test.each([
    "--- !ruby/data:Point\nx: 1\n",
    "--- !ruby/data-with-ivars:Point\nmembers: {}\nivars:\n  a: 1\n",
    "--- !ruby/ActiveRecord:Point\nid: 1\n",
    "--- !ruby/object:Point text\n",
    "--- !ruby/object:Point\n- 1\n",
  ])("%j is held to permittedClasses", (yaml) => {
    const coder = Yaml.with({ permittedClasses: [] });
    expectFailure(() => coder.load(yaml), UnsupportedType, notPermitted);
    expectFailure(() => coder.dump(Yaml.load(yaml)), PackError, notPermitted);
    expectSame(Yaml.with({ permittedClasses: ["Point"] }).load(yaml), Yaml.load(yaml));
  });

  test("of Ruby's is kept", () => {
    expectSame(Yaml.load("!ruby/ActiveRecord:User { id: 3 }"), new YamlTagged("!ruby/ActiveRecord:User", { id: 3 }));
    expectSame(Yaml.load("!ruby/object:Version 12"), new YamlTagged("!ruby/object:Version", "12"));
  });

  test.each<[string, unknown]>([
    ["--- !Ref 12\n", 12],
    ["--- !Join\n- a\n", ["a"]],
    ["--- !!python/object:shop.Order\nid: 1\n", { id: 1 }],
    ["--- !<tag:example.com,2024:order>\nid: 1\n", { id: 1 }],
    ["--- !!pairs\n- a: 1\n", [{ a: 1 }]],
    ["--- !binary\na: 1\n", { a: 1 }],
  ])("%j is read as Psych reads it, is not migrated, and is kept under exact", async (yaml, value) => {
    expectSame(Yaml.load(yaml), value);
    expect(await sweep(yaml, Yaml)).toEqual({ problem: expect.stringContaining("Loading discards the tag") });
    expect(String((await sweep(yaml, exact)).written)).toBe(yaml);
  });

  test("is written out in full where a directive shortened it", () => {
    expect(exact.dump(exact.load("%TAG !e! tag:e.com,2024:\n--- !e!a 1\n"))).toBe("--- !<tag:e.com,2024:a> 1\n");
  });

  test("whatever its text, comes back or is refused", () => {
    const pieces = [..."! \n#:,%[>&*é'", "a", "%41", "ruby/", "object:", "binary", "tag:yaml.org,2002:"];
    const tag = fc.array(fc.constantFrom(...pieces), { maxLength: 4 }).map((chosen) => chosen.join(""));
    let kept = 0;
    const law = (name: string, value: unknown) => {
      const tagged = [new YamlTagged(name, value), 1];
      let yaml: string;
      try {
        yaml = exact.dump(tagged);
      } catch (error) {
        expect(error).toBeInstanceOf(PackError);
        return;
      }
      kept++;
      expectSame(exact.load(yaml), tagged);
    };
    const values = fc.constantFrom<unknown>("", "a: b\n", [], [1], {}, { a: 1 }, 1);
    fc.assert(
      fc.property(
        fc.oneof(
          tag,
          tag.map((name) => `!${name}`),
        ),
        values,
        law,
      ),
      { numRuns: 3000 },
    );
    expect(kept).toBeGreaterThan(300);
  });

  test("on a hash that is merged from elsewhere stays there", () => {
    const loaded: any = exact.load("a: &1 !Base { x: 1 }\nb: { <<: *1 }\n");
    expectSame(loaded, { a: new YamlTagged("!Base", { x: 1 }), b: { x: 1 } });
  });
});

describe("Active Record's wrapper of a time", () => {
  test("is the time", () => {
    expectSame(Yaml.load(`${TIME_VALUE}\ndelegate_dc_obj: ${NOON} Z`), Time.at(946_728_000));
    expectSame(Yaml.load(`${TIME_VALUE}\n${ZONED}`), TimeWithZone.at(946_728_000, 0, "Etc/UTC"));
    expect(Yaml.load(`${TIME_VALUE}\ndelegate_dc_obj: 1`)).toBeInstanceOf(RubyObject);
  });

  test("does not spread to an alias of the bare time", () => {
    const [, bare]: any = Yaml.load(`- ${TIME_VALUE}\n  delegate_dc_obj: &1 ${NOON} Z\n- *1\n`);
    expect(Yaml.dump(bare)).toBe(`--- ${NOON} Z\n`);
  });

  test("is not migrated to a format that would lose it", async () => {
    expect(await sweep(`${TIME_VALUE}\ndelegate_dc_obj: ${NOON} Z`, Yaml, Marshal)).toHaveProperty("problem");
  });
});

describe("a rewrite", () => {
  test.each([
    "--- !ruby/data:Point\nx: 1\n",
    "--- !ruby/data\nx: 1\ny: 2\n",
    '--- !ruby/data-with-ivars:Point\nmembers:\n  x: 1\nivars:\n  "@z": 2\n',
    "---\nobject: !ruby/ActiveRecord:User\n  attributes:\n    id: 3\n",
    "--- &1 !ruby/Mongoid:User\nme: *1\n",
    "--- &1 !ruby/object:List\n- *1\n",
    "--- !ruby/object:Gem::Version 1.2\n",
    "--- !ruby/regexp:Pattern /a/\n",
    "--- !ruby/range:Span\nbegin: 1\nend: 2\nexcl: false\n",
    "--- !ruby/struct:Point a\n",
    `--- ${TIME_VALUE}\ndelegate_dc_obj: ${NOON} Z\n`,
    `--- ${TIME_VALUE}\n${ZONED}`,
    "--- !ruby/object:Encoding\nname: a\nnote: b\n",
  ])("keeps %j, and does not go to JSON", async (yaml) => {
    for (const coder of [Yaml, exact]) expect(String((await sweep(yaml, coder)).written)).toBe(yaml);
    expect(await sweep(yaml, Yaml, Json)).toEqual({ problem: expect.any(String) });
  });

  test("keeps every variable of Parameters", () => {
    const yaml = "!ruby/hash-with-ivars:ActionController::Parameters\nelements: {}\nivars: { :@note: 1 }\n";
    expect(Yaml.dump(Yaml.load(yaml))).toMatch(/^note: 1$/m);
  });

  test("under exact keeps an offset of zero", () => {
    expect(exact.dump(exact.load(`${NOON} +00:00`))).toBe(`--- ${NOON} +00:00\n`);
    expect(exact.dump(exact.load(`${NOON} Z`))).toBe(`--- ${NOON} Z\n`);
  });

  class Listed {}
  test.each([
    ["a: 1\na: 2\n", 'key "a"'],
    ["1: a\n0x1: b\n", "repeated key"],
    ["a: 1\n<<: { a: 2 }\n", 'key "a"'],
    ["<<: !ruby/hash:Bag { a: 2 }\n", "!ruby/hash:Bag"],
    ["!ruby/object:A { a: 1, a: 2 }", 'key "a"'],
    ["!ruby/object:Listed { a: 1, :a: 2 }", 'key "a"'],
    ["!ruby/struct:A { a: 1, :a: 2 }", 'key "a"'],
    ["!ruby/data:A { a: 1, a: 2 }", 'key "a"'],
    ["!ruby/string:A { str: a, b: 1, '@b': 2 }", 'key "b"'],
    ["!map:HashWithIndifferentAccess { a: 1, :a: 2 }", 'key "a"'],
    ["!ruby/range { begin: 1, end: 2, note: 3 }", '"note"'],
    ["!ruby/object:Rational { numerator: 1, denominator: 2, note: 3 }", '"note"'],
    ["!ruby/object:Complex { real: 1, image: 2, note: 3 }", '"note"'],
    [`!ruby/object:ActiveSupport::TimeWithZone\n${ZONED}note: 1`, '"note"'],
    [`!ruby/object:ActiveSupport::TimeWithZone\nutc: ${NOON} Z\nzone: !ruby/object:Zone { name: UTC }`, '"Zone"'],
    [`!ruby/object:ActiveSupport::TimeWithZone\nutc: ${NOON} Z\nzone: { name: UTC, note: 1 }`, '"note"'],
    ["!ruby/array:A { internal: [], note: 1 }", '"note"'],
    ["!ruby/hash-with-ivars:A { elements: { a: 1 }, elements: {} }", '"elements"'],
    ["!ruby/data-with-ivars:A { members: {}, note: 1 }", '"note"'],
    ["!ruby/object:Set { hash: { a: 5 } }", "inside a Set"],
    ["!ruby/object:Set { hash: { a: true }, hash: {} }", '"hash"'],
    ["!omap [!Pair { a: 1 }]", "!Pair"],
    [`${NOON}1 Z`, "nanoseconds"],
  ])("of %j is reported, and under exact the load is refused", async (yaml, what) => {
    const coder = Yaml.with({ classes: [Listed] });
    const { problem, written } = await sweep(yaml, coder);
    expect(written).toBeUndefined();
    expect(problem).toMatch(/^Loading discards/);
    expect(problem).toContain(what);
    expect(expectFailure(() => coder.with({ exact: true }).load(yaml), UnpackError).message).toContain(what);
  });

  test.each(["!omap [a: 1]", "!set { a }"])("of %j is reported, and under exact keeps Psych's class", async (yaml) => {
    expect(await sweep(yaml, Yaml)).toEqual({ problem: expect.stringContaining("Loading discards the tag") });
    expect(String((await sweep(yaml, exact)).written)).toContain("Psych::");
  });

  test.each(["a: 1\na: 1\n", "<<: [{ a: 1 }, { a: 2 }]\na: 3\n", "!!map { a: !!int 1, b: !!seq [! 2] }"])(
    "of %j loses nothing",
    async (yaml) => {
      for (const coder of [Yaml, exact]) expect(await sweep(yaml, coder)).toEqual({ written: expect.anything() });
    },
  );
});
