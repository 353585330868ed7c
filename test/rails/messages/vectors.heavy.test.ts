import { PackError, UnpackError } from "packrail";
import { deriveKey, EncryptedColumn, RailsCacheCoder, RailsMessagePack } from "packrail/rails";
import { describe, expect, test, vi } from "vitest";
import { watchLoad } from "../../../src/core/load-notes.js";
import { expectFailure, expectSame } from "../../support/assertions.js";
import { fromHex, toHex, valueFrom } from "../../support/vectors.js";
import { coderFor, named, rowsOf, setClock } from "./support.js";

/** What the next draws of random bytes give, so that a dump can repeat Rails' own. */
const draws = vi.hoisted((): Uint8Array[] => []);
vi.mock("#crypto", async (original) => {
  const real: any = await original();
  // Columns share a few secrets, and each takes 65,536 rounds to derive.
  const keys = new Map();
  return {
    ...real,
    randomBytes: (length) => draws.shift() ?? real.randomBytes(length),
    pbkdf2: (...given) => keys.get(`${given}`) ?? keys.set(`${given}`, real.pbkdf2(...given)).get(`${given}`),
  };
});

const fromBase64 = (text: string) => Buffer.from(text, "base64");
const rows = rowsOf("verifier", "encryptor", "cookie", "session", "signedId", "token", "credentials", "column");

function payloadOf({ kind, payload }: any) {
  if (kind === "cookie" || kind === "session") return payload.slice(payload.indexOf("=") + 1);
  return kind === "credentials" ? payload.trim() : valueFrom(payload);
}

/** The nonce or IV that Rails drew, if any. */
function nonceOf(row: any): Uint8Array | undefined {
  const payload = payloadOf(row);
  if (row.kind === "column") {
    if (row.config.deterministic) return undefined;
    return typeof payload === "string"
      ? fromBase64(JSON.parse(payload).h.iv)
      : (RailsMessagePack.load(payload) as any).h.iv;
  }
  const text = decodeURIComponent(payload);
  if (row.config.cipher === "aes-256-cbc")
    return fromBase64(`${fromBase64(text.slice(0, text.lastIndexOf("--")))}`.slice(row.config.urlSafe ? -22 : -24));
  const end = row.config.urlSafe ? -24 : -26;
  return row.config.cipher || row.kind === "credentials" ? fromBase64(text.slice(end - 16, end)) : undefined;
}

function codeFor({ name }: any): string {
  if (/expir/.test(name)) return "EXPIRED";
  if (/purpose|another (name|model)/.test(name)) return "WRONG_PURPOSE";
  return /given Marshal/.test(name) ? "UNSUPPORTED_CODEC" : "NOT_AUTHENTIC";
}

test.each(named(rowsOf("key")))("%s", (_, { secret, config, payload }) => {
  expect(toHex(deriveKey(secret, config))).toBe(payload);
});

test.each(named(rows.filter((row) => !row.refused)))("%s loads", (_, row) => {
  setClock(row.now);
  const { value, outdated } = watchLoad(() => coderFor(row).load(payloadOf(row)));
  expectSame(value, valueFrom(row.value, { exact: false }));
  expect(outdated).toBe(
    /rotated|a previous key|SHA1 with|first one reads|GCM app reads CBC|plain text is/.test(row.name),
  );
});

test.each(named(rows.filter((row) => row.refused)))("%s", (_, row) => {
  setClock(row.now);
  const { dump, load } = coderFor(row);
  if (row.tooLong) expectFailure(() => dump(row.tooLong), PackError, { code: "TOO_LARGE" });
  // Only the record can tell that a token's data is stale.
  else if (/data has changed/.test(row.name)) expect(load(row.payload)).toEqual([row.current[0], "63b3bc@example.com"]);
  else expectFailure(() => load(payloadOf(row)), UnpackError, { code: codeFor(row) });
});

describe("writing", () => {
  // Marshal's bytes depend on Ruby's object identity, zlib's on its build, and a data key is not in the row.
  const isRepeatable = ({ config, value, name }) =>
    !(config.serializer === "marshal" && /\$(sym|time)|warden/.test(JSON.stringify(value))) &&
    !config.dataKey &&
    (config.deterministic || !/compressed|141 bytes/.test(name));
  const written = rows.filter((row) => !row.refused && !row.readOnly);

  test.each(named(written.filter(isRepeatable)))("%s is written as Rails wrote it", (_, row) => {
    setClock(row.now);
    const nonce = nonceOf(row);
    draws.splice(0, Infinity, ...(nonce ? [nonce] : []));
    const payload = coderFor(row).dump(valueFrom(row.kind === "column" ? (row.wrote ?? row.value) : row.value));
    expect(payload).toBe(payloadOf(row));
  });

  test.each(named(written.filter((row) => !isRepeatable(row))))("%s comes back", (_, row) => {
    setClock(row.now);
    const { dump, load } = coderFor(row);
    const value = valueFrom(row.value);
    expectSame(load(dump(value)), value);
  });
});

test.each(named(rowsOf("solidCache").filter((row) => row.secret)))("%s", (_, { secret, config, payload, value }) => {
  const options = { salt: config.salt, keyDigest: config.keyDigest };
  const stored = fromHex(payload.value);
  const columns: any[] = [
    new EncryptedColumn(secret, { ...options, type: "binary", serializer: "message_pack", compress: false }),
    new EncryptedColumn(secret, options).forSolidCache,
  ];
  for (const { dump, load } of columns) {
    const entry = load(stored);
    expectSame(RailsCacheCoder.load(entry).value, valueFrom(value));
    draws.push((RailsMessagePack.load(stored) as any).h.iv);
    expect(toHex(dump(entry))).toBe(payload.value);
  }
});
