import {
  CodecFactory,
  chain,
  Decimal,
  PackError,
  RubyObject,
  rubyTypes,
  Time,
  UnpackError,
  VersionMismatchError,
} from "packrail";
import { Marshal, RubyUserMarshal } from "packrail/marshal";
import { ActiveRecord, ActiveRecordCoder, RailsMessagePack, toActiveRecord } from "packrail/rails";
import { describe, expect, test } from "vitest";
import { expectFailure, expectSame, expectSurvivesDamage } from "../support/assertions.js";
import { fromHex, toHex, valueFrom, vectors } from "../support/vectors.js";

const codec = CodecFactory.build([ActiveRecordCoder]);
const rows = vectors("active-record");

/** A decimal's precision hint depends on how Ruby made the number: here `27:` where Packrail writes `18:`. */
const withOurPrecision = (hex: string) => hex.replace("32373a", "31383a");

function expectedRecords(withDigests: boolean) {
  const store = () =>
    new ActiveRecord(
      "Store",
      { id: 1, name: "Snowdevil", open: true, created_at: Time.at(1_704_164_645) },
      { columnsDigest: withDigests ? -11_675 : null },
    );
  const product = (attributes, options) =>
    new ActiveRecord("Product", attributes, { columnsDigest: withDigests ? -12_727 : null, ...options });
  const owner = store();
  owner.associations.products = [
    [1, "Board", "199.99"],
    [2, "Wax", "5"],
  ].map(([id, title, price]) =>
    product({ store_id: 1, id, title, price: new Decimal(price) }, { associations: { store: owner } }),
  );
  return [store(), product({ id: null, store_id: null, title: "Draft", price: null }, { isNew: true }), owner];
}

describe.each<any>(rows.map((row, i) => ({ ...row, i })))("$name", (row) => {
  test("in Paquito's array and code 6", () => {
    const record = expectedRecords(true)[row.i];
    expectSame(ActiveRecordCoder.load(valueFrom(row.activeRecordCoder)), record);
    expect(ActiveRecordCoder.dump(record)).toEqual(valueFrom(row.activeRecordCoder));
    expectSame(codec.load(fromHex(row.paquito)), record);
    for (const writer of [codec, CodecFactory.build([Symbol, ActiveRecordCoder], { keys: "symbol" })])
      expect(toHex(writer.dump(record))).toBe(withOurPrecision(row.paquito));
  });

  test("in Rails' MessagePack and both Marshal layouts", () => {
    const record = expectedRecords(false)[row.i];
    expectSame(RailsMessagePack.load(fromHex(row.railsMessagePack)), record);
    expect(toHex(RailsMessagePack.dump(record))).toBe(withOurPrecision(row.railsMessagePack));
    for (const layout of ["marshal61", "marshal71"])
      expectSame(toActiveRecord(Marshal.load(fromHex(row[layout]))), record);
  });
});

test("identity is kept", () => {
  const { paquito, railsMessagePack, marshal61, marshal71 } = rows[2];
  const stores: any[] = [
    codec.load(fromHex(paquito)),
    RailsMessagePack.load(fromHex(railsMessagePack)),
    ...[marshal61, marshal71].map((hex) => toActiveRecord(Marshal.load(fromHex(hex)))),
  ];
  for (const store of stores) expect(store.associations.products[1].associations.store).toBe(store);
});

test("lists that look like a branch, empty lists and missing targets", () => {
  const leaf = (id, associations = {}) => new ActiveRecord("Node", { id }, { associations });
  const root = leaf(0, {
    pair: [leaf(1), leaf(2, { none: null })],
    plain: [leaf(3), leaf(4)],
    one: leaf(5, { empty: [] }),
  });
  for (const coder of [codec, RailsMessagePack, chain(ActiveRecordCoder, CodecFactory.build(rubyTypes))])
    expectSame(coder.load(coder.dump(root)), root);
});

test("stated columns are checked", () => {
  const columns = { id: "INTEGER", name: "varchar", open: "boolean", created_at: "datetime(6)" };
  const stating = (Store) => CodecFactory.build([ActiveRecordCoder.with({ columns: { Store } })]);
  expectSame(stating(columns).load(fromHex(rows[0].paquito)), expectedRecords(true)[0]);
  expect(toHex(stating(columns).dump(expectedRecords(false)[0]))).toBe(rows[0].paquito);
  expectFailure(() => stating({ ...columns, city: "varchar" }).load(fromHex(rows[0].paquito)), VersionMismatchError);
});

test("bad input", () => {
  for (const payload of [
    [],
    [0],
    [1, ["A", {}]],
    [0, ["A", []]],
    [
      [0, [1]],
      ["A", {}],
    ],
    "x",
  ])
    expectFailure(() => ActiveRecordCoder.load(payload), UnpackError);
  expectFailure(() => ActiveRecordCoder.dump({} as any), PackError);
  expectSurvivesDamage(
    codec.load,
    rows.map((row) => fromHex(row.paquito)),
  );
  expectSurvivesDamage(
    (payload) => toActiveRecord(Marshal.load(payload)),
    rows.flatMap((row) => [row.marshal61, row.marshal71].map(fromHex)),
    500,
  );
});

test("a binary column of Marshal's layout 7.1 is bytes, and keeps its wrapper in Rails' MessagePack", () => {
  const logo = new RubyObject("ActiveModel::Type::Binary::Data", { value: fromHex("ff00") });
  const record = toActiveRecord(Marshal.load(Marshal.dump(new RubyUserMarshal("Store", [{ logo }, false]))));
  expectSame(record.attributes, { logo: fromHex("ff00") });
  expect(toHex(RailsMessagePack.dump(record))).toContain("d577ff00");
  expectSame(codec.load(codec.dump(record)), record);
});
