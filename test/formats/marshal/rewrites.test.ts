import { RubyClass, RubyModule, UnpackError } from "packrail";
import { Marshal, traitsOf } from "packrail/marshal";
import { expect, test } from "vitest";
import { expectFailure } from "../../support/assertions.js";
import { sweep } from "../../support/sweep.js";
import { bodyOf, payload, sym } from "./support.js";

class Club extends Set {}
class Café {}
class Token {
  text = "";
  _dump() {
    return this.text;
  }
  static _load(text: string) {
    return Object.assign(new Token(), { text });
  }
}
const listed = Marshal.with({ classes: [Club, Café, Token] });
const exact = Marshal.with({ exact: true });
const rewritten = async (body: string, coder: unknown) => {
  const { written, problem } = await sweep(payload(body), coder);
  return problem ?? bodyOf(written as Buffer);
};

const MEMBERS = ":\n@hash}\x06i\x06TF";
const BOUNDS = ":\texclF:\nbegini\x06:\bendi\x07";

test.each([
  ["a class of Ruby 4.0 whose name is not ASCII", "Ic\nCaf\xC3\xA9\x06:\x06ET"],
  ["such a module, twice", "[\x07Im\bM\xC3\xA9\x06:\x06ET@\x06"],
  ["such a module of Ruby 3.1", "m\bM\xC3\xA9"],
  ["a Set's variable in Ruby 4.0", `Io:\bSet\x06${MEMBERS}\x06:\x07@ni\x07`],
  ["a Set's variable in Ruby 3.1", `o:\bSet\x07${MEMBERS}:\x07@ni\x07`],
  ["a Set that is its own variable", `Io:\bSet\x06${MEMBERS}\x06:\x07@n@\0`],
  ["a subclass's variable in Ruby 4.0", `Io:\tClub\x06${MEMBERS}\x06:\x07@ni\x07`],
  ["a Range's variable", `Io:\nRange\b${BOUNDS}\x06:\x07@ni\x07`],
  ["the @end of a subclass of Range", `Io:\tSpan\b${BOUNDS}\x06:\t@endi\n`],
  ["the variable of a _dump", "Iu:\nToken\x06a\x07:\x06ET:\x07@ni\x07"],
  ["a Set whose hash is a subclass", "o:\bSet\x06:\n@hashC:\bBag}\x06i\x06TF"],
])("%s is rewritten in the same bytes", async (_, body) => {
  for (const coder of [Marshal, exact, listed]) expect(await rewritten(body, coder)).toBe(body);
});

test("a new reference to a class is marked with its encoding only if it needs one", () => {
  const value = [new RubyClass("Café"), new RubyModule("Kernel")];
  expect(bodyOf(Marshal.dump(value))).toBe("[\x07Ic\nCaf\xC3\xA9\x06:\x06ETm\vKernel");
});

test("a listed subclass of Set has its variables as properties, wherever Ruby put them", () => {
  expect(listed.load(payload(`Io:\tClub\x06${MEMBERS}\x06:\x07@ni\x07`))).toHaveProperty("n", 2);
});

test("a Set keeps variables from both places", () => {
  const set = Marshal.clone(Marshal.load(payload(`Io:\bSet\x07${MEMBERS}:\x07@ai\x06\x06:\x07@bi\x07`)));
  expect(traitsOf(set as object)).toEqual({ fields: { a: 1, b: 2 } });
});

test("a Date keeps the variables that Ruby puts on its data", () => {
  const date = Marshal.load(payload("U:\tDateI[\vi\0i\x03\x8c=%i\0i\0i\0f\f2299161\x06:\x07@ni\x07"));
  expect(String(date)).toBe("1970-01-01");
  expect(traitsOf(Marshal.clone(date) as object)).toEqual({ fields: { n: 2 } });
});

test.each(["I/\x06a\x10\x06:\x06EF", "I/\x06a\x10\x06:\x06ET", "/\x06a\x10", "I/\x06a0\x06:\x06EF"])(
  "the pattern %j keeps its encoding under exact",
  async (body) => expect(await rewritten(body, exact)).toBe(body),
);

const LATIN = 'I:\x07\xC9a\x06:\rencoding"\x0fISO-8859-1';
const text = (char: string) => `I"\x06${char}\x06;\0T`;

test.each([
  ["a symbol key twice", "{\x07:\x06ai\x06;\0i\x07"],
  ["a string key twice", `{\x07I"\x06a\x06:\x06ETi\x06${text("a")}i\x07`],
  ["a string key twice, before another kind", `{\bI"\x06a\x06:\x06ETi\x06${text("a")}i\x07TT`],
  ["a key twice, with another hash between", "{\x07:\x06a{\x06;\0i\x06;\0i\x07"],
  ["true twice as a key", "{\x07Ti\x06Ti\x07"],
  ["a variable twice", "o:\x06A\x07:\x07@ai\x06;\x06i\x07"],
  ["an array's variable twice", "I[\0\x07:\x07@ai\x06;\0i\x07"],
  ["a member twice", "S:\x06A\x07:\x06ai\x06;\x06i\x07"],
  ["a Set's variable in both places", `Io:\bSet\x07${MEMBERS}:\x07@ai\x06\x06;\x07i\x07`],
  ["a Set whose hash has values", "o:\bSet\x06:\n@hash{\x06i\x06i\x07"],
  ["a Set whose hash has a default", "o:\bSet\x06:\n@hash}\0i\x07"],
  ["a class named in Latin-1", `o${LATIN}\0`],
  ["a member named in Latin-1", `S:\x06A\x06${LATIN}0`],
])("%s is reported by migrate, and refused under exact", async (_, body) => {
  expect(await rewritten(body, Marshal)).toMatch(/^Loading discards/);
  expect(expectFailure(() => exact.load(payload(body)), UnpackError).message).toMatch(/^Loading discards/);
});

test("a TimeWithZone whose time has a variable is reported by migrate, and inert under exact", async () => {
  const clock = "\r \x80\x11\xC0\0\0\0\0";
  const body = `U${sym("ActiveSupport::TimeWithZone")}[\bIu:\tTime${clock}\x06:\x07@ni\x07"\bUTCu;\x06${clock}`;
  expect(await rewritten(body, Marshal)).toMatch(/^Loading discards/);
  expect(await rewritten(body, exact)).toContain(":\x07@ni\x07");
});

test("open hashes as the keys of another are no repeat", () => {
  const outer = new Map();
  const inner = new Map();
  outer.set(
    1,
    inner.set(
      2,
      new Map([
        [outer, 1],
        [inner, 2],
      ]),
    ),
  );
  expect(exact.clone(outer).get(1).get(2).size).toBe(2);
});
