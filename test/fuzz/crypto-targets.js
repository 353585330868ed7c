// Mutated input seldom passes a signature, so each target also signs or encrypts it with the right key, and loads that.
import { createCipheriv, createDecipheriv, createHmac } from "node:crypto";
import { readFileSync } from "node:fs";
import { Encrypted, Signed } from "packrail/crypto";
import { deriveKey, EncryptedColumn, MessageEncryptor, MessageVerifier, RailsCookies } from "packrail/rails";

const rows = JSON.parse(readFileSync(new URL("../fixtures/ruby/messages.json", import.meta.url), "utf8"));
const rowsOf = (...kinds) => rows.filter(({ kind, payload }) => kinds.includes(kind) && payload);
const bytesOf = (payload) => (payload.$bin ? Buffer.from(payload.$bin, "hex") : Buffer.from(payload));
const base64 = (bytes) => bytes.toString("base64");
const key = Buffer.alloc(32, 7);
const nonce = Buffer.alloc(12, 1);

function seal(secret, plain) {
  const cipher = createCipheriv("aes-256-gcm", secret, nonce);
  return [Buffer.concat([cipher.update(plain), cipher.final()]), nonce, cipher.getAuthTag()].map(base64);
}

const sign = (secret, data) => `${data}--${createHmac("sha1", secret).update(data).digest("hex")}`;

/** A reader that must refuse everything but the payloads that were written with its key. */
function onlyReads(load, genuine) {
  const known = new Set(genuine.map((payload) => Buffer.from(payload).toString("latin1")));
  return (payload) => {
    load(payload);
    if (!known.has(payload.toString("latin1"))) throw new Error("A changed payload loads");
  };
}

function keyed() {
  const texts = ["", "a", "some text", "x".repeat(300)];
  const coders = [Encrypted, Signed].flatMap((Kind) =>
    [0, 1].map((current) => new Kind(current, { 0: key, 1: Buffer.alloc(32, 8) }, { context: "notes" })),
  );
  const samples = coders.flatMap((coder) => texts.map(coder.dump));
  const reader =
    (coder, load = onlyReads(coder.load, samples)) =>
    (payload) => {
      if (!payload.equals(coder.load(coder.dump(payload)))) throw new Error("The bytes come back changed");
      load(payload);
    };
  return { samples, readers: [reader(coders[0]), reader(coders[2])] };
}

function messages() {
  const bodies = [
    ...rowsOf("verifier", "signedId", "token").map(({ payload }) => payload),
    ...rowsOf("cookie")
      .filter(({ config }) => config.jar === "signed")
      .map(({ payload }) => decodeURIComponent(payload.split("=")[1])),
  ].map((text) => Buffer.from(text.slice(0, text.lastIndexOf("--")), "base64"));
  const options = { purpose: "login-c42", rotations: [{ serializer: "JSON" }] };
  const verifier = new MessageVerifier(key, options);
  const encryptor = new MessageEncryptor(key);
  const cbc = new MessageEncryptor(key, { cipher: "aes-256-cbc" });
  const others = [true, false].flatMap((urlSafe) => [
    new MessageVerifier(key, { urlSafe }),
    new MessageEncryptor(key, { urlSafe }),
    new MessageEncryptor(key, { urlSafe, cipher: "aes-256-cbc" }),
  ]);
  const genuine = others.flatMap((coder) => [null, "a", "ab???>>>", { id: 7 }].map(coder.dump));
  const cookies = new RailsCookies(key, { serializer: "hybrid" });
  const jars = [cookies.signed("c_63b3bc"), cookies.encrypted("c_63b3bc")];
  const cookieKey = deriveKey(key, { salt: "signed cookie", iterations: 1000 });
  const cbcBodies = genuine.slice(8, 12).map((text) => Buffer.from(text.split("--")[0], "base64"));
  const readers = [
    ...others.map((coder) => onlyReads(coder.load, genuine)),
    ...jars.map((jar) => jar.load),
    (body) => verifier.load(sign(key, base64(body))),
    (body) => encryptor.load(seal(key, body).join("--")),
    (body) => cbc.load(sign(key, base64(body))),
    (body) => jars[0].load(encodeURIComponent(sign(cookieKey, base64(body)))),
    (text) => verifier.load(sign(key, text.toString("latin1"))),
  ];
  return {
    samples: [...bodies, ...cbcBodies, ...[...genuine, ...jars.map((jar) => jar.dump({ id: 7 }))].map(bytesOf)],
    readers,
  };
}

function column() {
  const recorded = rowsOf("column").filter(({ config }) => config.keyDigest === "SHA256");
  const [{ secret, config }] = recorded.filter((row) => !row.config.deterministic);
  const options = { salt: config.salt, rotations: [{ dataKey: true }] };
  const columnKey = deriveKey(secret, { salt: config.salt, length: 32 });
  const plain = new EncryptedColumn(secret, options);
  const integer = new EncryptedColumn(secret, { salt: config.salt, type: "integer", unencrypted: true });
  const clearTexts = recorded.flatMap(({ payload }) => {
    if (!payload.startsWith?.("{")) return [];
    const { p, h } = JSON.parse(payload);
    return [createDecipheriv("aes-256-gcm", columnKey, Buffer.from(h.iv, "base64")).update(p, "base64")];
  });
  const encodings = ["ASCII-8BIT", "US-ASCII", "Shift_JIS", "UTF-16", "UTF-32LE", "unknown"];
  const encrypting = (coder, headers) => (bytes) => {
    const [p, iv, at] = seal(columnKey, bytes);
    return coder.load(JSON.stringify({ p, h: { iv, at, ...headers(bytes) } }));
  };
  const packed = new EncryptedColumn(secret, {
    salt: config.salt,
    serializer: "message_pack",
    dataKey: true,
    keyReferences: true,
  });
  return {
    samples: [
      ...recorded.map(({ payload }) => bytesOf(payload)),
      ...["", "é", "x".repeat(200)].map(packed.dump),
      ...clearTexts,
    ],
    readers: [
      plain.load,
      integer.load,
      encrypting(plain, () => ({ c: true })),
      encrypting(plain, ({ length }) => ({ e: btoa(encodings[length % encodings.length]) })),
    ],
  };
}

export const CRYPTO_TARGETS = { "encrypted-signed": keyed, "rails-messages": messages, "encrypted-column": column };
