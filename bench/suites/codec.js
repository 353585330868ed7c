import { deserialize, serialize } from "node:v8";
import { Decoder, Encoder } from "@msgpack/msgpack";
import * as devalue from "devalue";
import { isNativeAccelerationEnabled, Packr } from "msgpackr";
import { CodecFactory, Field, javascriptTypes, rubyTypes, TypedStruct } from "packrail";
import superjson from "superjson";
import { compare } from "../harness.js";
import { orders, plainWorkloads, products, session } from "../workloads.js";

if (!isNativeAccelerationEnabled) throw new Error("msgpackr's native addon is off, so the comparison would flatter us");

class Product extends TypedStruct("Product", {
  id: Field.integer,
  title: String,
  priceCents: Field.integer,
  weight: Field.float,
  available: Boolean,
  vendor: String,
}) {}

/** Packrail gets the struct workload as structs, checked on dump and on load. The peers get the same rows, plain. */
const structs = products.value.map((row) => new Product(row));
const codec = (name, types) => ({
  name,
  ...CodecFactory.build([...types, Product]),
  prepare: (value) => (value === products.value ? structs : value),
});

const packr = (name, options) => {
  const instance = new Packr(options);
  return { name, dump: (value) => instance.pack(value), load: (payload) => instance.unpack(payload) };
};
const asBytes = (name, { stringify, parse }) => ({
  name,
  dump: (value) => Buffer.from(stringify(value)),
  load: (payload) => parse(payload.toString()),
});
const [encoder, decoder] = [new Encoder(), new Decoder()];

compare(
  "CodecFactory with rubyTypes",
  [...plainWorkloads, products],
  [
    codec("Packrail", rubyTypes),
    packr("msgpackr", { useRecords: false }),
    { name: "@msgpack/msgpack", dump: (value) => encoder.encode(value), load: (payload) => decoder.decode(payload) },
    asBytes("JSON", JSON),
    packr("msgpackr, records", { useRecords: true }),
    // With Symbol listed, every object is also searched for symbol properties.
    codec(
      "Packrail without Symbol",
      rubyTypes.filter((type) => type !== Symbol),
    ),
  ],
);

const rich = (row, i) => ({
  ...row,
  at: new Date(1_766_000_000_123 + i * 6e4),
  tags: new Set(["new", `group-${i % 9}`]),
  stock: new Map([
    ["north", i],
    ["south", 7],
  ]),
});

compare(
  "CodecFactory with javascriptTypes",
  [
    { name: "rich session", value: rich(session.value, 0) },
    { name: "200 rich orders", value: orders.value.map(rich) },
  ],
  [
    codec("Packrail", javascriptTypes),
    asBytes("superjson", superjson),
    asBytes("devalue", devalue),
    { name: "v8.serialize", dump: serialize, load: deserialize },
  ],
);
