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
  expect(toHex(RailsMessagePack.dump(buffer(true)))).toBe("cc80d41261");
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

test("an address is read in both forms, and written in that of the given Rails", () => {
  const address = new RubyText("IPAddr", "::1");
  const [bare, wrapped] = ["cc80c7030e3a3a31", "cc80d60ea33a3a31"];
  for (const hex of [bare, wrapped]) expectSame(RailsMessagePack.load(fromHex(hex)), address);
  const written = [7.1, 7.2, undefined, 9].map((rails) => toHex(RailsMessagePack.with({ rails }).dump(address)));
  expect(written).toEqual([bare, wrapped, wrapped, wrapped]);
  const long = new RubyText("IPAddr", "2001:db8:aaaa:bbbb:cccc:dddd:eeee:0/112");
  for (const rails of [7.1, 8]) expectSame(RailsMessagePack.load(RailsMessagePack.with({ rails }).dump(long)), long);
  for (const rails of [7, Number.NaN, "8.0" as any]) expect(() => RailsMessagePack.with({ rails })).toThrow(RangeError);
});

test("a safe buffer is a plain string to Rails before 8.1, and is read in both forms", () => {
  const buffer = (text) => new RubySubclass("ActiveSupport::SafeBuffer", text, { html_safe: true });
  const written = [7.1, 8.0, 8.1, 8.2].map((rails) => toHex(RailsMessagePack.with({ rails }).dump(buffer("a"))));
  expect(written).toEqual(["cc80a161", "cc80a161", "cc80d41261", "cc80d512a161"]);
  for (const hex of written.slice(2)) expectSame(RailsMessagePack.load(fromHex(hex)), buffer("a"));
  // The letter's bytes, d9 84, are also the head of a string of 132 bytes.
  for (const text of [`\u0644${"a".repeat(132)}`, Uint8Array.of(0xff)]) {
    expectFailure(() => RailsMessagePack.dump(buffer(text)), PackError, { code: "UNSUPPORTED_TYPE" });
    expectSame(RailsMessagePack.load(RailsMessagePack.with({ rails: 8.2 }).dump(buffer(text))), buffer(text));
  }
  expectFailure(() => exact.with({ rails: 8.0 }).dump(buffer("a")), PackError);
  for (const text of ["", "<b>", "\u0627\u0644", "\u0100", "é".repeat(20), "a".repeat(300)]) {
    const bare = Buffer.from(text);
    const payload = Buffer.concat([fromHex("cc80c8"), Buffer.of(bare.length >> 8, bare.length & 255, 18), bare]);
    expectSame(RailsMessagePack.load(payload), buffer(text));
    expectSame(RailsMessagePack.load(RailsMessagePack.dump(buffer(text))), buffer(text));
  }
});

test("a column's value is written back in its wrapper", () => {
  const hex = "cc8094c70676c70307010000d577ff00c70307010000c402ff00";
  const loaded = RailsMessagePack.load(fromHex(hex));
  expect(toHex(RailsMessagePack.with({ rails: 8.2 }).dump(loaded))).toBe(hex);
  for (const rails of [8.0, 8.1, undefined])
    expect(toHex(RailsMessagePack.with({ rails }).dump(loaded))).toBe(hex.replace("c70676", ""));
});

test("a duration with a field that the layout lacks is refused", () => {
  const duration = (more) => new RubyObject("ActiveSupport::Duration", { value: 1, parts: { seconds: 1 }, ...more });
  expectSame(RailsMessagePack.dump(duration({ variable: false })), RailsMessagePack.dump(duration({})));
  expectFailure(() => RailsMessagePack.dump(duration({ label: "a" })), PackError);
});
