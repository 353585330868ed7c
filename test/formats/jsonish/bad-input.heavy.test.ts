import { PackError, UnpackError } from "packrail";
import { Jsonish } from "packrail/jsonish";
import { expect, test } from "vitest";
import { doublingLists, expectFailure, expectSame, expectSurvivesDamage } from "../../support/assertions.js";

/** Stands for an encoder that has references. */
const Linked = Jsonish.with({ encoder: { dump: (data: unknown) => data, load: (data: unknown) => data } });
const utf8 = (text: string) => new TextEncoder().encode(text);

test.each([
  '"2023-02-29T00:00:00Z"',
  '"2024-13-01T00:00:00Z"',
  '"2024-01-01T24:00:00Z"',
  '{"_ruby_class":null}',
  '{"_ruby_class":""}',
  '{"_ruby_class":["String"]}',
  '{"_ruby_class":"String"}',
  '{"_ruby_class":"String","value":1}',
  '{"_ruby_class":"String","value":"a","more":1}',
  '{"_ruby_class":"Class","name":null}',
  '{"_ruby_class":"Module","value":"a"}',
])("refuses %s, with its path", (text) => {
  expectFailure(() => Jsonish.load(`{":rows":[${text}]}`), UnpackError, { code: "MALFORMED", path: "rows[0]" });
});

test("a syntax error has its line and column", () => {
  expect(expectFailure(() => Jsonish.load("[1,\n x]"), UnpackError).message).toContain("line 2, column 2");
});

test("files load as people save them", () => {
  const text = '\ufeff[\r\n":é"\r\n]\r\n';
  const utf16 = Uint8Array.from([...text].flatMap((char) => [char.charCodeAt(0) & 255, char.charCodeAt(0) >> 8]));
  for (const payload of [text, utf8(text), utf8(text).slice().buffer, utf16]) {
    expectSame(Jsonish.load(payload), [Symbol.for("é")]);
  }
});

test("dump and load agree on the depth limit, and an escape does not count", () => {
  const shallow = Jsonish.with({ limits: { maxDepth: 2 } });
  expectSame(shallow.load(shallow.dump({ a: [":b"] })), { a: [":b"] });
  expectFailure(() => shallow.dump({ a: [{}] }), PackError, { code: "TOO_DEEP" });
  expectFailure(() => shallow.load('{"a":[{}]}'), UnpackError, { code: "TOO_DEEP" });
  const shared = [new Array(100).fill(1)];
  expectFailure(() => Jsonish.with({ limits: { maxDepth: 3 } }).dump([shared, [shared]]), PackError, {
    code: "TOO_DEEP",
  });
});

test("refuses endless nesting and cycles", () => {
  expectFailure(() => Jsonish.load("[".repeat(100_000)), UnpackError, { code: "TOO_DEEP" });
  const cycle: unknown[] = [];
  cycle.push({ cycle });
  expectFailure(() => Jsonish.dump(cycle), PackError, { code: "TOO_DEEP" });
  expectFailure(() => Linked.load(cycle), UnpackError, { code: "TOO_DEEP" });
});

test("refuses values that would blow up, whatever the encoder", () => {
  class Pair {}
  let pairs = new Pair();
  for (let i = 0; i < 40; i++) pairs = Object.assign(new Pair(), { left: pairs, right: pairs });
  const Native = Jsonish.with({ encoder: JSON, classes: [Pair] });
  for (const bomb of [doublingLists(40), pairs, new Array(2 ** 32 - 1)]) {
    expectFailure(() => Native.dump(bomb), PackError, { code: "TOO_LARGE" });
  }
  expectFailure(() => Linked.load(doublingLists(40)), UnpackError, { code: "TOO_LARGE" });
  expectFailure(() => Jsonish.with({ limits: { maxBytes: 8 } }).dump("123456789"), PackError, { code: "TOO_LARGE" });
});

test("maxBytes counts the whole of a large dump: repeated parts and wide integers too", () => {
  const zeros = new Array(5000).fill(0);
  const repeats = new Array(15).fill(zeros);
  const integers = Array.from({ length: 6000 }, (_, i) => 10n ** 29n + BigInt(i));
  for (const [value, size] of [
    [repeats, 15 * (5000 * 2 + 2) + 1],
    [integers, 6000 * 31 + 1],
  ]) {
    expect(Jsonish.with({ limits: { maxBytes: size } }).dump(value)).toHaveLength(size);
    const tight = Jsonish.with({ limits: { maxBytes: 130_000 } });
    expectFailure(() => tight.dump(value), PackError, { code: "TOO_LARGE" });
  }
});

test("a large value with shared parts comes back", () => {
  const shop = { name: "A name that is long enough to be remembered", kind: Symbol.for("shop") };
  const rows = Array.from({ length: 40_000 }, (_, id) => ({ id, shop }));
  expectSame(Jsonish.load(Jsonish.dump(rows)), rows);
});

test("a getter may call the coder, also after a call that threw", () => {
  expectFailure(() => Jsonish.dump([[new Set()]]), PackError);
  const value = {
    get inner() {
      return Jsonish.dump(Symbol.for("a"));
    },
  };
  expectSame(Jsonish.load(Jsonish.dump(value)), { inner: '":a"' });
});

test("damage gives a value or an UnpackError of its own", () => {
  const texts = [
    '{":a":["2024-02-29T12:34:56Z",1.0,{"_ruby_class":"String","value":":b"}]}',
    '{"_ruby_class":"Thing","kind":{"_ruby_class":"Class","name":"Hash"}}',
  ];
  expectSurvivesDamage((payload) => {
    try {
      Jsonish.load(payload);
    } catch (error) {
      expect(error.code).not.toBe("FOREIGN_ERROR");
      throw error;
    }
  }, texts.map(utf8));
});
