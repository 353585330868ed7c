import {
  CodecFactory,
  chain,
  Json,
  javascriptTypes,
  missOnError,
  PackError,
  SingleBytePrefixVersion,
  UnpackError,
  Utf8,
  validated,
} from "packrail";
import { Cache } from "packrail/cache";
import { MemoryStore } from "packrail/stores";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { expectFailure } from "../support/assertions.js";

const codec = CodecFactory.build(javascriptTypes);

describe.each<any>([
  [
    "Zod",
    z.object({ tags: z.array(z.string().trim()), plan: z.string().default("free") }),
    z.string().transform(Number),
  ],
  [
    "Valibot",
    v.object({ tags: v.array(v.pipe(v.string(), v.trim())), plan: v.optional(v.string(), "free") }),
    v.pipe(v.string(), v.transform(Number)),
  ],
])("%s", (_, schema, oneWay) => {
  const { dump, load } = validated(schema, codec);

  test("a load gives the schema's output, which dumps and loads as it is", () => {
    const value = load(codec.dump({ tags: [" a"], retired: 1 }));
    expect([value, load(dump(value))]).toEqual(Array(2).fill({ tags: ["a"], plan: "free" }));
  });

  test("a refusal has the path but not the value, and is a miss", () => {
    const payload = codec.dump({ tags: ["a", 1234] });
    const error = expectFailure(() => load(payload), UnpackError, { code: "TYPE_MISMATCH", path: "tags[1]" });
    expect(error.message).toBe("The schema refuses the value (at tags[1])");
    expect(missOnError({ dump, load }).load(payload)).toBeUndefined();
    expectFailure(() => dump({ tags: [1] }), PackError, { path: "tags[0]" });
  });

  test("a dump refuses what would load as something else", () => {
    expectFailure(() => dump({ tags: ["a "], plan: "" }), PackError, { path: "tags[0]" });
    expectFailure(() => dump({ tags: [], plan: "", more: 1 }), PackError, { path: "more" });
    for (const value of ["1", 1]) expectFailure(() => validated(oneWay, Json).dump(value), PackError);
  });
});

test("an asynchronous schema is a TypeError, never a miss", () => {
  expect(() => validated(v.pipeAsync(v.string()), Json)).toThrow(/synchronous/);
  const coder = missOnError(
    validated(
      z.string().refine(async () => true),
      Json,
    ),
  );
  expectFailure(() => coder.load('"a"'), TypeError);
  expect(() => validated({} as any, Json)).toThrow(TypeError);
});

test("nor is it a miss in a cache, or at the head of a chain", async () => {
  const schema = z.string().refine(async () => true);
  const store = new MemoryStore();
  await new Cache(store, { coder: Json }).write("k", "a");
  for (const coder of [validated(schema, Json), chain(validated(schema, Json), Utf8)]) {
    const cache = new Cache(store, { coder, onError: () => {} });
    await expect(cache.read("k")).rejects.toThrow(/synchronous schema/);
    await expect(cache.write("k", "b")).rejects.toThrow(TypeError);
  }
});

test("a versioned coder stays one", () => {
  const coder = validated(z.number(), new SingleBytePrefixVersion(3, { 3: Json }));
  expect([coder.currentVersion, coder.versionOf(coder.dump(1))]).toEqual([3, 3]);
});
