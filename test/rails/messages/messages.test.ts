import { createHmac } from "node:crypto";
import { inspect } from "node:util";
import fc from "fast-check";
import { Json, PackError, SymbolHash, UnpackError, Utf8 } from "packrail";
import { Marshal } from "packrail/marshal";
import { deriveKey, MessageEncryptor, MessageVerifier, RailsCookies } from "packrail/rails";
import { describe, expect, test, vi } from "vitest";
import { watchLoad } from "../../../src/core/load-notes.js";
import { expectFailure, expectSame } from "../../support/assertions.js";
import { setClock } from "./support.js";

const key = "hunter2-".repeat(4);
const fails = (action: () => unknown, code: string) => expectFailure(action, UnpackError, { code });
const signText = (data: string) => `${data}--${createHmac("sha1", key).update(data).digest("hex")}`;
const sign = (body: string | Uint8Array) => signText(Buffer.from(body).toString("base64"));

describe.each<[string, (options?: any) => any]>([
  ["a verifier", (options) => new MessageVerifier(key, options)],
  ["a URL-safe verifier", (options) => new MessageVerifier(key, { urlSafe: true, ...options })],
  ["GCM", (options) => new MessageEncryptor(key, options)],
  ["URL-safe GCM", (options) => new MessageEncryptor(key, { urlSafe: true, ...options })],
  ["CBC", (options) => new MessageEncryptor(key, { cipher: "aes-256-cbc", ...options })],
])("%s", (_, build) => {
  test("brings values back, from text or bytes", () => {
    const options = fc.record({
      serializer: fc.constantFrom("json", "JSON", "marshal", "message_pack", "message_pack_allow_marshal", Json),
      envelope: fc.constantFrom("inline", "legacy"),
      purpose: fc.constantFrom(undefined, "", '"<é>'),
      expiresIn: fc.constantFrom(undefined, 600),
    });
    const values = fc.oneof(fc.string({ unit: "binary" }), fc.array(fc.integer()), fc.constantFrom(null, false, {}));
    fc.assert(
      fc.property(options, values, (chosen, value) => {
        const { dump, load } = build({ ...chosen });
        expectSame([load(dump(value)), load(Buffer.from(dump(value)))], [value, value]);
      }),
    );
  });

  test("refuses every changed character, cut and extension, before it deserializes", () => {
    const load = vi.fn(Json.load);
    const coder = build({ serializer: { dump: Json.dump, load } });
    const text = coder.dump("???>>>~");
    for (let at = 0; at < text.length; at++) {
      fails(() => coder.load(text.slice(0, at)), "NOT_AUTHENTIC");
      const neighbour = String.fromCharCode(text.charCodeAt(at) + 1);
      for (const char of [neighbour, text[at].toUpperCase(), "=", "-", "+", "_", "/", "", `\n${text[at]}`])
        if (char !== text[at]) fails(() => coder.load(text.slice(0, at) + char + text.slice(at + 1)), "NOT_AUTHENTIC");
    }
    for (const more of ["\n", "=", "--"]) fails(() => coder.load(text + more), "NOT_AUTHENTIC");
    fails(() => coder.load(undefined), "NOT_BYTES");
    expect(load).not.toHaveBeenCalled();
  });

  test("counts expiresIn from each dump, to the millisecond", () => {
    setClock(1000);
    const coder = build({ expiresIn: 1.5 });
    setClock(2000);
    const text = coder.dump(1);
    setClock(2001.499);
    expect(watchLoad(() => coder.load(text))).toMatchObject({ value: 1, discarded: "the message's expiry" });
    setClock(2001.5);
    fails(() => coder.load(text), "EXPIRED");
  });

  test.each([
    ["json", { _rails: { data: "admin", pur: "login" } }],
    ["json", SymbolHash.from({ _rails: { data: "admin", pur: "login" } })],
    ["json", { _rails: { message: "MQ==", pur: "login" } }],
    [
      "marshal",
      new Map<unknown, unknown>([
        [1, 2],
        ["_rails", { data: "admin", pur: "login" }],
      ]),
    ],
    [Utf8, '{"_rails":{"message":"MQ==","pur":"login"}}'],
  ])("a value cannot choose its own purpose (%#)", (serializer, value) => {
    const text = build({ serializer }).dump(value);
    expect(build({ serializer }).load(text)).toEqual(value);
    fails(() => build({ serializer, purpose: "login" }).load(text), "WRONG_PURPOSE");
  });

  test("a rotation may change only the serializer, but gives an expired message no second chance", () => {
    const rotated = build({ serializer: "json", rotations: [{ serializer: "marshal" }] });
    const old = build({ serializer: "marshal" }).dump([1]);
    expect(watchLoad(() => rotated.load(old))).toEqual({ value: [1], outdated: true });
    fails(() => build({ rotations: [{ serializer: Utf8 }] }).load(build({ expiresAt: 1 }).dump(1)), "EXPIRED");
  });

  test("shows no secret", () => {
    const coder = build({ rotations: [{ secret: key }] });
    expect(JSON.stringify(coder)).toBe("{}");
    expect(inspect(coder, { depth: null, showHidden: true })).not.toMatch(/hunter2|Uint8Array|Buffer/);
  });
});

test.each([
  ['{"_rails":{"data":1,"exp":"never"}}', "MALFORMED"],
  ['{"_rails":{"data":1,"exp":99999999999}}', "MALFORMED"],
  ['{"_rails":{"data":1,"exp":"2999-13-01T00:00:00Z"}}', "MALFORMED"],
  ['{"_rails":{"data":1,"exp":"2001-01-01T00:00:00+09:00"}}', "EXPIRED"],
  ['{"_rails":{"data":1,"pur":[]}}', "WRONG_PURPOSE"],
  ['{"_rails":{"message":"MQ"}}', "MALFORMED"],
  ['{"_rails":7}', "MALFORMED"],
  ["", "MALFORMED"],
])("the authentic body %j is refused", (body, code) => fails(() => new MessageVerifier(key).load(sign(body)), code));

test("a signature does not make loose Base64 strict", () => {
  for (const data of ["MR==", "M Q==", "MQ="])
    fails(() => new MessageVerifier(key).load(signText(data)), "NOT_AUTHENTIC");
});

test("a purpose that Ruby wrote as a symbol or a number matches its text", () => {
  const load = (pur, purpose) =>
    new MessageVerifier(key, { purpose }).load(sign(Marshal.dump({ _rails: { data: 1, pur } })));
  expect([load(Symbol.for("login"), "login"), load(7, "7"), load("", undefined)]).toEqual([1, 1, 1]);
});

test("JSON refuses what would not come back, or what Ruby could not read", () => {
  const { dump, load } = new MessageVerifier(key);
  expectFailure(() => dump({ at: new Date() }), PackError, { code: "UNSUPPORTED_TYPE" });
  for (const text of ["\ud83d", "\\\ude00"]) expectFailure(() => dump(text), PackError, { code: "INVALID_TEXT" });
  expect(load(dump(["\\ud83d", 2n ** 70n]))).toEqual(["\\ud83d", 2n ** 70n]);
});

test("defaults pick the keys, the cipher and the serializer", () => {
  const cookie = (defaults, options = {}) => new RailsCookies(key, { defaults, ...options }).signed("a").dump([1]);
  expect(cookie(5.1)).toBe(cookie(8.1, { keyDigest: "SHA1", serializer: "marshal", metadata: false }));
  expect(cookie(6.0)).toBe(cookie(8.1, { keyDigest: "SHA1", serializer: "marshal" }));
  expect(cookie(7.0)).toBe(cookie(6.0, { keyDigest: "SHA256", serializer: "json" }));
  const message = (options) => new MessageVerifier(key, { salt: "a", purpose: "b", ...options }).dump([1]);
  expect(message({ defaults: 7.0 })).toBe(message({ serializer: "marshal", envelope: "legacy" }));
  expect(message({ defaults: 7.1 })).toBe(message({ defaults: 7.0, serializer: "json", envelope: "inline" }));
  const parts = (defaults) => new MessageEncryptor(key, { defaults }).dump(1).split("--").length;
  expect([parts(5.1), parts(5.2)]).toEqual([2, 3]);
});

test("a cookie's value is only ever a value, and a bad escape is a forgery", () => {
  const cookies = new RailsCookies(key, { metadata: false });
  const value = { _rails: { data: 1 } };
  for (const { dump, load } of [cookies.signed("a"), cookies.encrypted("a")]) {
    expect(load(dump(value))).toEqual(value);
    for (const text of ["", "%", "%ff"]) fails(() => load(text), "NOT_AUTHENTIC");
  }
  fails(() => cookies.encrypted("a").load(cookies.signed("a").dump(1)), "NOT_AUTHENTIC");
  expect(JSON.stringify(cookies) + inspect(cookies, { showHidden: true })).not.toMatch(/hunter2|Uint8Array|Buffer/);
});

test.each<[any, unknown, unknown?]>([
  [MessageVerifier, ""],
  [MessageVerifier, undefined],
  [MessageVerifier, new Uint8Array()],
  [MessageVerifier, "", { salt: "a" }],
  [MessageVerifier, key, key],
  [MessageVerifier, key, { keyDigest: "SHA1" }],
  [MessageVerifier, key, { digest: "MD4" }],
  [MessageVerifier, key, { serializer: "yaml" }],
  [MessageVerifier, key, { cipher: "aes-256-gcm" }],
  [MessageVerifier, key, { purpose: 7 }],
  [MessageVerifier, key, { expiresIn: "900" }],
  [MessageVerifier, key, { expiresAt: Date.UTC(2030) }],
  [MessageVerifier, key, { expiresAt: new Date(Number.NaN) }],
  [MessageVerifier, key, { expiresIn: 1, expiresAt: 1 }],
  [MessageVerifier, key, { defaults: "latest" }],
  [MessageVerifier, key, { rotations: [key] }],
  [MessageVerifier, key, { rotations: [{ secret: undefined }] }],
  [MessageVerifier, key, { rotations: [{ purpose: "a" }] }],
  [MessageEncryptor, `${key}!`],
  [MessageEncryptor, key, { cipher: "aes-128-gcm" }],
  [MessageEncryptor, key, { cipher: "aes-256-ecb" }],
  [MessageEncryptor, key, { cipher: "aes-256-cbc", signSecret: "" }],
  [RailsCookies, ""],
  [RailsCookies, key, { cipher: "aes-128-gcm" }],
  [RailsCookies, key, { rotations: [{ secret: "" }] }],
])("a wrong configuration throws when the coder is built (%#)", (Kind, secret, options) => {
  const error = expectFailure(() => new Kind(secret, options), Error);
  expect(`${error}`).toMatch(/^(Type|Range)Error/);
  expect(`${error}`).not.toMatch(/hunter2/);
});

test("deriveKey needs a secret and a salt", () => {
  expect(() => deriveKey("", { salt: "a" })).toThrow("The secret is empty");
  expect(() => deriveKey(key, {} as any)).toThrow("salt must be text or bytes");
  expect(() => deriveKey(key, "salt" as any)).toThrow("deriveKey needs options with a salt");
});
