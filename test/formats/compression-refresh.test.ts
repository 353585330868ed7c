import { ConditionalCompressor, Zlib } from "packrail";
import { expect, test } from "vitest";
import { watchLoad } from "../../src/core/load-notes.js";

test("a payload that was left uncompressed is outdated once a dictionary would shrink it", () => {
  const record = '{"status":"shipped","customer":"Ada Lovelace"}';
  const before = new ConditionalCompressor(Zlib, 0);
  const after = new ConditionalCompressor(Zlib.with({ dictionary: record }), 0);
  const outdated = (coder, payload) => watchLoad(() => coder.load(payload)).outdated;
  expect(before.dump(record)[0]).toBe(0);
  expect(outdated(after, before.dump(record))).toBe(true);
  expect(outdated(before, before.dump(record))).toBe(false);
  expect([record, "x"].map((text) => outdated(after, after.dump(text)))).toEqual([false, false]);
});
