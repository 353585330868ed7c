import { expect, test } from "vitest";
import { IntegerList } from "../../src/formats/shared/integer-list.js";

test.each([3, 4096, 5000])("keeps every number, with one too wide for four bytes at %i", (wide) => {
  const numbers = Array.from({ length: 10_000 }, (_, i) => (i === wide ? 2 ** 40 + 1 : 2 ** 32 - 1 - i));
  const list = new IntegerList();
  for (const number of numbers) list.push(number);
  expect(Array.from({ length: list.length }, (_, i) => list.get(i))).toEqual(numbers);
});
