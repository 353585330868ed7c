// What the shop stores, for the check: packrail check examples/formats.ts
import { Compact, ConditionalCompressor, chain, Field, Lz4, TypedStruct } from "packrail";
import { Cache } from "packrail/cache";
import { Encrypted } from "packrail/crypto";
import { MemoryStore } from "packrail/stores";
import type { StoredFormats } from "packrail/testing";
import { customerCoder } from "./customers.js";

class Price extends TypedStruct("Price", { cents: Field.integer, currency: String }, { named: true }) {}

const codec = Compact.with({ types: [Price] });
const carts = new Cache(new MemoryStore(), { coder: chain(codec, new ConditionalCompressor(Lz4, 1024)) });

// The check never uses a key's bytes, so any will do here.
const noteCoder = chain(
  codec,
  new Encrypted(1, { 1: crypto.getRandomValues(new Uint8Array(32)) }, { context: "notes" }),
);

export default {
  customers: { coder: customerCoder, samples: [{ id: 7, first: "Ann", last: "Lee" }] },
  carts: {
    cache: carts,
    samples: [{ items: new Map([["tea", 2]]), total: new Price({ cents: 900, currency: "EUR" }) }],
  },
  notes: { coder: noteCoder, samples: [{ at: new Date(0), text: "Ring twice" }] },
} satisfies StoredFormats;
