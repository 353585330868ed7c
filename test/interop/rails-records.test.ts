import fc from "fast-check";
import { CalendarDate, Decimal, Time, UnpackError } from "packrail";
import { Marshal, RubyUserMarshal } from "packrail/marshal";
import { type ActiveRecord, CacheEntry, RailsCacheCoder, RailsMessagePack, toActiveRecord } from "packrail/rails";
import { describe, expect, test } from "vitest";
import { bytes, rubyData, text } from "../support/arbitraries.js";
import { expectFailure, expectSame } from "../support/assertions.js";
import { whyNotMigrated } from "../support/sweep.js";
import { fromHex, toHex } from "../support/vectors.js";
import { rails80 } from "./modern-ruby.js";
import { ruby } from "./ruby.js";

test("random cache entries: Rails 8.0 reads ours, and we read its own", () => {
  const cases = fc.sample(
    fc.record({
      value: fc.oneof(
        rubyData,
        text,
        bytes,
        text.map((part) => part.repeat(40)),
      ),
      version: fc.option(fc.oneof(text.filter(Boolean), fc.constant("\x04\x08v"))),
      expiresAt: fc.option(fc.integer({ min: 16e9, max: 32e9 }).map((quarters) => quarters / 4)),
      format: fc.constantFrom(7.0 as const, 7.1 as const),
      threshold: fc.constantFrom(1, 1024),
    }),
    400,
  );
  const request = cases.map(({ value, format, threshold, ...header }) => {
    const payload = RailsCacheCoder.with({ format, compressThreshold: threshold }).dump(new CacheEntry(value, header));
    return { ...header, format, threshold, value: toHex(Marshal.dump(value)), payload: toHex(payload) };
  });
  const results = rails80("rails_entries", request);
  for (const [i, { value, version, expiresAt }] of cases.entries()) {
    const { read, theirs } = results[i];
    expect(read, JSON.stringify(request[i])).toEqual({
      hit: true,
      hitAsOtherVersion: version === null,
      expiresAt,
      version,
    });
    const entry = RailsCacheCoder.load(fromHex(theirs));
    expectSame([entry.value, entry.version], [value, version]);
    // Rails turns the time into a lifetime, and back.
    expect(entry.expiresAt ?? 0).toBeCloseTo(expiresAt ?? 0, -1);
  }
  // Formats 7.0 and 7.1, each plain and compressed, and every type of the latter.
  const heads = new Set(results.map(({ theirs }) => /^(01|0011..|00)/.exec(theirs)?.[0]));
  expect([...heads]).toEqual(expect.arrayContaining(["00", "01", "001101", "001102", "001103", "001181", "001182"]));
});

const products = fc.sample(
  fc.record({
    title: text,
    open: fc.boolean(),
    cents: fc.nat(),
    weight: fc.nat().map((whole) => whole + 0.5),
    seconds: fc.nat(4e9),
    microseconds: fc.nat(999_999),
    logo: bytes,
    status: fc.nat(1),
    tags: fc.array(fc.nat()),
  }),
  40,
);

/** Each product as a database gives it, and as Rails casts it. */
const samples = products.map(({ title, open, cents, weight, seconds, microseconds, logo, status, tags }, i) => {
  const [date, clock] = new Date(seconds * 1000).toISOString().split(/[T.]/);
  const [year, month, day] = date.split("-").map(Number);
  const same = { id: i + 1, store_id: 1, title, weight };
  const row = {
    ...same,
    open: Number(open),
    price: `${cents}.25`,
    made_on: date,
    sold_at: `${date} ${clock}.${String(microseconds).padStart(6, "0")}`,
    opens_at: `2000-01-01 ${clock}`,
    logo: toHex(logo),
    status,
    details: JSON.stringify({ tags }),
  };
  const cast = {
    ...same,
    open,
    price: new Decimal(row.price),
    made_on: new CalendarDate(year, month, day),
    sold_at: Time.at(seconds, microseconds * 1000),
    opens_at: Time.at(946_684_800 + (seconds % 86_400)),
    logo,
    status: ["draft", "sold"][status],
    details: { tags },
  };
  return { row, cast, stored: { ...cast, status, details: row.details } };
});
const rows = samples.map(({ row }) => row);
const recordOf = (hex: string) => toActiveRecord(Marshal.load(fromHex(hex)));
const productsOf = (store: ActiveRecord) => store.associations.products as ActiveRecord[];
const attributesOf = (store: ActiveRecord) => productsOf(store).map(({ attributes }) => attributes);

function storeInLayout71(attributes: object[]): RubyUserMarshal {
  const list: unknown[] = [];
  const store = new RubyUserMarshal("Store", [{ id: 1 }, false, [[Symbol.for("products"), list]]]);
  for (const each of attributes)
    list.push(new RubyUserMarshal("Product", [each, false, [[Symbol.for("store"), store]]]));
  return store;
}

const runners = Object.entries({ "6.1": ruby, "8.0": rails80 });
const dumpsOf = Object.fromEntries(
  runners.map(([version, rails]) => [version, rails("rails_records", { do: "dump", rows })]),
);

describe.each(runners)("the records of Rails %s", (version, rails) => {
  const dumps = dumpsOf[version];

  test("in layout 6.1, enums and JSON are cast only where Rails had read them", () => {
    expectSame(
      attributesOf(recordOf(dumps.read)),
      samples.map(({ cast }) => cast),
    );
    expectSame(
      attributesOf(recordOf(dumps.unread)),
      samples.map(({ stored }) => stored),
    );
  });

  test("a relation gives its records, if it was loaded", () => {
    const { unloaded, ...loaded } = dumps.relations;
    for (const hex of [...Object.values<string>(loaded), dumps.relation71]) {
      expect([recordOf(hex)].flat().map(({ attributes }) => attributes.id)).toEqual(rows.map(({ id }) => id));
    }
    expect(expectFailure(() => recordOf(unloaded), UnpackError).message).toContain("no records");
  });

  test("a sweep leaves a model that has more than its record", async () => {
    const old = { dump: Marshal.dump, load: (payload) => toActiveRecord(Marshal.load(payload)) };
    const why = (hex) => whyNotMigrated(fromHex(hex), old, RailsMessagePack);
    for (const hex of [dumps.unread, dumps.read, dumps.saved, dumps.layout71]) expect(await why(hex)).toBeUndefined();
    expect(await why(dumps.remembering)).toContain('variable "rank" of "Product"');
    expect(await why(dumps.building)).toContain('association "products"');
  });

  test("Rails reads back what Marshal loaded, and a model that was made here", () => {
    const loaded = [dumps.unread, dumps.read, dumps.layout71].map((hex) => Marshal.load(fromHex(hex)));
    const ours = samples.map(({ stored }) => stored);
    const altered = ours.map((each) => ({ ...each, open: !each.open }));
    const made = version === "6.1" ? [] : [ours, altered].map(storeInLayout71);
    const payloads = [...loaded, ...made].map((model) => toHex(Marshal.dump(model)));
    expect(rails("rails_records", { rows, payloads })).toEqual(
      [true, true, true, true, false].slice(0, payloads.length),
    );
  });
});

test("in layout 7.1, attributes are the database's, with times and bytes out of their wrappers", () => {
  const { layout71 } = dumpsOf["8.0"];
  expect(Buffer.from(layout71, "hex").toString()).toMatch(/Type::Time::Value.*Type::Binary::Data/s);
  const store = recordOf(layout71);
  expectSame(
    attributesOf(store),
    samples.map(({ stored }) => stored),
  );
  expectSame(RailsMessagePack.load(RailsMessagePack.dump(store)), store);
});
