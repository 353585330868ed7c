import {
  allowNil,
  Base64,
  CommentPrefixVersion,
  ConditionalCompressor,
  cast,
  chain,
  firstOf,
  Json,
  missOnError,
  SingleBytePrefixVersion,
  SingleBytePrefixVersionWithStringBypass,
  TranslateErrors,
  upgrading,
  validated,
  Yaml,
  Zlib,
} from "packrail";
import { Encrypted, Signed } from "packrail/crypto";
import { Jsonish } from "packrail/jsonish";
import { expect, test } from "vitest";
import { z } from "zod";
import { descriptionOf } from "../../src/core/description.js";

const describe = (coder): any => descriptionOf(coder);

test.each<[string, (coder: any) => any]>([
  ["allowNil", allowNil],
  ["chain", (coder) => chain(coder, Base64)],
  ["firstOf", (coder) => firstOf(coder, Base64)],
  ["missOnError", missOnError],
  ["TranslateErrors", (coder) => new TranslateErrors(coder)],
  ["upgrading", (coder) => upgrading(coder, (value) => [value])],
  ["validated", (coder) => validated(z.array(z.number()), coder)],
  ["Jsonish", (encoder) => Jsonish.with({ encoder })],
  ["CommentPrefixVersion", (coder) => new CommentPrefixVersion(3, { 1: Base64, 3: coder })],
  ["SingleBytePrefixVersion", (coder) => new SingleBytePrefixVersion(3, { 3: coder, 4: Base64 }, { unprefixed: 3 })],
  [
    "SingleBytePrefixVersionWithStringBypass",
    (coder) => new SingleBytePrefixVersionWithStringBypass(3, { 3: coder }, Zlib),
  ],
])("%s names its inner coders, and is rebuilt around others", (name, wrap) => {
  const description = describe(wrap(Json));
  const rebuilt = description.withInner(description.inner.map(({ coder }) => (coder === Json ? Yaml : coder)));
  const payload = wrap(Yaml).dump([1]);
  expect([description.name, rebuilt.dump([1]), rebuilt.load(payload)]).toEqual([
    name,
    payload,
    wrap(Yaml).load(payload),
  ]);
  expect(describe(rebuilt).inner).toHaveLength(description.inner.length);
});

test("a coder that no dump goes through only reads", () => {
  const onlyReads = (coder) => describe(coder).inner.map((inner) => Boolean(inner.onlyReads));
  expect(onlyReads(firstOf(Json, Yaml))).toEqual([false, true]);
  expect(onlyReads(new CommentPrefixVersion(2, { 1: Json, 2: Json, 3: Json }))).toEqual([true, false, true]);
  expect([0, null].flatMap((limit) => onlyReads(new ConditionalCompressor(Zlib, limit)))).toEqual([false, true]);
});

test.each([Encrypted, Signed])("a cipher names its keys by number, and its context", (Cipher) => {
  const { role, writes, reads } = describe(
    new Cipher(2, { 1: new Uint8Array(32), 2: new Uint8Array(32) }, { context: "a" }),
  );
  const [one, two, context] = [
    { kind: "key", name: "1" },
    { kind: "key", name: "2" },
    { kind: "context", name: "a" },
  ];
  expect({ role, writes, reads }).toEqual({ role: "cipher", writes: [two, context], reads: [one, two, context] });
});

test("cast and with pass a description on, and a copy with another function has none", () => {
  class Money {}
  expect(describe(cast(Yaml.with({ classes: [Money] }))).reads).toMatchObject([{ kind: "class", name: "Money" }]);
  expect([cast(JSON), { ...Json, load: Yaml.load }].map(describe)).toEqual([undefined, undefined]);
});
