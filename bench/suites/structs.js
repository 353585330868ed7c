import { CodecFactory, Field, javascriptTypes, TypedStruct } from "packrail";
import { asBytes, compare } from "../harness.js";
import { products } from "../workloads.js";

const fields = {
  id: Field.integer,
  title: String,
  priceCents: Field.integer,
  weight: Field.float,
  available: Boolean,
  vendor: String,
};

/** Packrail gets the rows as structs, checked on dump and on load. JSON gets the same rows, plain. */
function structs(name, options) {
  class Product extends TypedStruct("Product", fields, options) {}
  const prepare = (rows) => rows.map((row) => new Product(row));
  return { name, ...CodecFactory.build([...javascriptTypes, Product]), prepare };
}

compare("Structs", [products], [structs("named", { named: true }), structs("positional", {}), asBytes("JSON", JSON)]);
