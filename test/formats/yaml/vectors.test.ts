import { Struct, Yaml } from "packrail";
import { describe, expect, test } from "vitest";
import { expectSame } from "../../support/assertions.js";
import { valueFrom, vectors } from "../../support/vectors.js";

const rows = vectors("values").filter((row) => row.yaml !== undefined);

/** Where our text is not Psych's, on purpose. */
const OWN_SPELLING = {
  'string "1e3"': "--- '1e3'\n",
  "long sentence": `--- ${Array(12).fill("lorem ipsum dolor").join(" ")}\n`,
  "empty symbol": "--- !ruby/symbol ''\n",
};

describe.each([true, false])("with exact: %s", (exact) => {
  const coder = Yaml.with({ exact });

  test.each(rows)("loads $name, and its own dump of it", ({ value, yaml }) => {
    const expected = valueFrom(value, { exact });
    expectSame(coder.load(yaml), expected);
    expectSame(coder.load(coder.dump(expected)), expected);
  });

  // A repeated key is refused under exact.
  test.each(vectors("psych-reads").filter(({ yaml }: any) => !exact || yaml !== "a: 1\na: 2\n"))(
    "reads $yaml as Psych does",
    ({ value, yaml }: any) => {
      expectSame(coder.load(yaml), valueFrom(value, { exact }));
    },
  );
});

test.each(rows)("writes $name as Psych does", ({ name, value, yaml }) => {
  // The number before a decimal's colon is only a hint.
  const withoutHint = (text: string) => text.replace(/BigDecimal \d+:/, "BigDecimal ");
  expect(withoutHint(Yaml.dump(valueFrom(value)))).toBe(withoutHint(OWN_SPELLING[name] ?? yaml));
});

test.each(rows.filter((row) => row.value?.$struct))("revives and writes $name with its classes", ({ value, yaml }) => {
  const classes = {
    MyStruct: class extends Struct("MyStruct", ["foo", "bar"]) {},
    "Shop::Money": class extends Struct("Shop::Money", ["cents", "currency"]) {},
    "Shop::Line": class extends Struct("Shop::Line", ["sku", "price", "tags", "added_at"]) {},
  };
  const coder = Yaml.with({ classes });
  expectSame(coder.load(yaml), valueFrom(value, { classes }));
  expect(coder.dump(valueFrom(value, { classes }))).toBe(yaml);
});
