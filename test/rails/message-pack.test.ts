import fc from "fast-check";
import { PackError, RubyObject, RubyRegexp, RubySubclass, SymbolHash, Time, UnsupportedCodec } from "packrail";
import { PackedObject, RailsMessagePack, RubyText } from "packrail/rails";
import { expect, test } from "vitest";
import { rubyData } from "../support/arbitraries.js";
import { expectFailure, expectSame, expectSurvivesDamage } from "../support/assertions.js";
import { fromHex, toHex, valueFrom, vectors } from "../support/vectors.js";

const exact = RailsMessagePack.with({ exact: true });
const rows = vectors("values").filter((row) => row.railsMessagePack);
const special = vectors("rails-message-pack");

test.each<any>(rows)("$name", (row) => {
  expectSame(exact.load(fromHex(row.railsMessagePack)), valueFrom(row.value));
  expect(toHex(exact.dump(valueFrom(row.value)))).toBe(row.railsMessagePack);
});

test("the types that only Rails has", () => {
  const duration = (value, parts) =>
    new RubyObject("ActiveSupport::Duration", { value, parts: SymbolHash.from(parts) });
  const values = [
    duration(5400, { minutes: 90 }),
    duration(31_729_752, { years: 1, days: 2 }),
    new RubyText("ActiveSupport::TimeZone", "Tokyo"),
    new RubyText("URI", "https://example.com/a?b=1"),
    new RubyText("IPAddr", "192.0.2.0/24"),
    new RubyText("Pathname", "a/b.txt"),
    new PackedObject("Coupon", "SAVE10"),
  ];
  expectSame(
    special.map((row) => exact.load(fromHex(row.payload))),
    values,
  );
  expect(values.map((value) => toHex(exact.dump(value)))).toEqual(special.map((row) => row.payload));
});

test("listed classes are revived", () => {
  class Coupon {
    constructor(public code: string) {}
    toMsgpackExt() {
      return this.code;
    }
    static fromMsgpackExt(code) {
      return new Coupon(code);
    }
  }
  class Legacy {
    asJson() {
      return 1;
    }
    static jsonCreate() {
      return new Legacy();
    }
  }
  const coder = RailsMessagePack.with({ classes: [Coupon, Legacy] });
  expectSame(coder.load(fromHex(special.at(-1).payload)), new Coupon("SAVE10"));
  expect(toHex(coder.dump(new Coupon("SAVE10")))).toBe(special.at(-1).payload);
  expectSame(RailsMessagePack.load(coder.dump(new Legacy())), new PackedObject("Legacy", 1, "json_create"));
  expectSame(coder.load(coder.dump(new Legacy())), new Legacy());
  expectFailure(() => RailsMessagePack.dump(new Legacy()), PackError);
});

test.each([
  [/ca+t/i, "(?i-mx:ca+t)"],
  [/a\/b/, "(?-mix:a\\/b)"],
  [new RubyRegexp("a b", 7), "(?mix:a b)"],
])("the pattern %s is Ruby's to_s", (value, text) => {
  const payload = Buffer.concat([fromHex("cc80c7"), Buffer.of(text.length, 16), Buffer.from(text)]);
  expect(toHex(RailsMessagePack.dump(value))).toBe(toHex(payload));
  expectSame(RailsMessagePack.load(payload), value);
});

test("safe buffers, and column values", () => {
  const buffer = (html_safe) => new RubySubclass("ActiveSupport::SafeBuffer", "a", { html_safe });
  expectSame(RailsMessagePack.load(fromHex("cc80 d512a161")), buffer(true));
  expect(toHex(RailsMessagePack.dump(buffer(true)))).toBe("cc80d512a161");
  expectFailure(() => RailsMessagePack.dump(buffer(false)), PackError);
  expectSame(RailsMessagePack.load(fromHex("cc80 92 c70676c70307010000 d577ff00")), [Time.at(1), fromHex("ff00")]);
  expectFailure(() => RailsMessagePack.load(fromHex("01")), UnsupportedCodec);
});

test("keeps the law", () =>
  fc.assert(fc.property(rubyData, (value) => expectSame(RailsMessagePack.load(RailsMessagePack.dump(value)), value))));

test("survives damage", () =>
  expectSurvivesDamage(
    exact.load,
    [...rows.map((row) => row.railsMessagePack), ...special.map((row) => row.payload)].map(fromHex),
  ));
