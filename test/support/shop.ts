import { Struct } from "packrail";

export class MyStruct extends Struct("MyStruct", ["foo", "bar"]) {}
export class Money extends Struct("Shop::Money", ["cents", "currency"]) {}
export class Line extends Struct("Shop::Line", ["sku", "price", "tags", "added_at"]) {}

/** The structs that the payloads recorded from Ruby name. */
export const classes = { MyStruct, "Shop::Money": Money, "Shop::Line": Line };
