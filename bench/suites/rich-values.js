import { deserialize, serialize } from "node:v8";
import * as devalue from "devalue";
import { CodecFactory, javascriptTypes } from "packrail";
import superjson from "superjson";
import { asBytes, compare } from "../harness.js";
import { orders, session } from "../workloads.js";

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
  "Dates, sets and maps",
  [
    { name: "rich session", value: rich(session.value, 0) },
    { name: "200 rich orders", value: orders.value.map(rich) },
  ],
  [
    { name: "Packrail", ...CodecFactory.build(javascriptTypes) },
    asBytes("superjson", superjson),
    asBytes("devalue", devalue),
    { name: "v8.serialize", dump: serialize, load: deserialize },
  ],
);
