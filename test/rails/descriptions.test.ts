import { inspect } from "node:util";
import { chain, evolving, Json } from "packrail";
import {
  EncryptedColumn,
  MessageEncryptor,
  MessageVerifier,
  RailsCookies,
  RailsMessagePack,
  SerializedColumn,
} from "packrail/rails";
import { expect, test } from "vitest";
import { z } from "zod";
import { descriptionOf } from "../../src/core/description.js";

const secret = "hunter2!".repeat(4);
const Note = evolving(z.object({ a: z.number() })).to(z.object({ b: z.number() }), { up: ({ a }) => ({ b: a }) });
const versioned = chain(Note, Json);

test.each<[string, (options) => any]>([
  ["MessageVerifier", (options) => new MessageVerifier(secret, options)],
  ["MessageEncryptor", (options) => new MessageEncryptor(secret, options)],
  ["RailsCookies.signed", (options) => new RailsCookies(secret, options).signed("note")],
  ["RailsCookies.encrypted", (options) => new RailsCookies(secret, options).encrypted("note")],
])("%s names its serializers, and can be built around others", (name, build) => {
  expect(descriptionOf(build({ serializer: "json" }))).toEqual({ name });
  const earlier = "x".repeat(32);
  const coder = build({
    serializer: versioned,
    rotations: [{ serializer: "json" }, { secret: earlier, serializer: Json }],
  });
  const description: any = descriptionOf(coder);
  expect(description.inner).toMatchObject([
    { coder: versioned, onlyReads: false },
    { coder: Json, onlyReads: true },
  ]);
  expect(description.withInner([Json, Json]).load(coder.dump({ b: 1 }))).toEqual({ _v: 2, b: 1 });
  expect(inspect([coder, description], { depth: null })).not.toMatch(/hunter2|xxxx/);
});

test("the columns and Rails' MessagePack describe themselves", () => {
  const encrypted = new EncryptedColumn(secret, { salt: "salt" });
  expect(descriptionOf(encrypted)).toEqual({ name: "EncryptedColumn", role: "cipher" });
  const column: any = descriptionOf(new SerializedColumn(versioned, Object));
  expect(column).toMatchObject({ name: "SerializedColumn", inner: [{ coder: versioned }] });
  expect([null, '{"a":1}'].map(column.withInner([Json]).load)).toEqual([{}, { a: 1 }]);
  class Money {}
  expect(descriptionOf(RailsMessagePack.with({ classes: { Money } }))).toMatchObject({
    name: "RailsMessagePack",
    writes: [{ kind: "class", name: "Money" }],
  });
});
