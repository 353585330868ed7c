import { expect, test } from "vitest";
import { rails80, ruby40 } from "./modern-ruby.js";

// Larger than a pipe's buffer.
const input = "é😀".repeat(200_000);

test("the versions that the docs name are the ones that run", () => {
  expect(ruby40("versions", input)).toEqual({ ruby: expect.stringMatching(/^4\.0\./), rails: null, input });
  expect(rails80("versions", input)).toMatchObject({ rails: expect.stringMatching(/^8\.0\./), input });
});

test("a script that raises fails with Ruby's message", () => {
  expect(() => ruby40("versions", "fail")).toThrow(/asked to fail \(ArgumentError\)/);
});
