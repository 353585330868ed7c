import { CodecFactory } from "packrail";
import { Marshal } from "packrail/marshal";
import { expect, test } from "vitest";
import { expectSame } from "../support/assertions.js";

const rows = Array.from({ length: 30_000 }, (_, id) => ({ id, text: `é${id}`.padEnd(100, "x") }));

test.each([
  ["CodecFactory", CodecFactory.build()],
  ["Marshal", Marshal],
])("%s: a large payload outlives the next dump, and holds little more than itself", (_, { dump, load }) => {
  const payload = dump(rows);
  dump(rows.toReversed());
  expectSame(load(payload), rows);
  expect(payload.buffer.byteLength).toBeLessThan(payload.length * 3);
});
