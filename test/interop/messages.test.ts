import { once } from "node:events";
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { chain, Yaml } from "packrail";
import { EncryptedColumn, MessageEncryptor, MessageVerifier, RailsCookies, SerializedColumn } from "packrail/rails";
import * as pako from "pako";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { projectRoot } from "../support/folders.js";
import { expectCompiles } from "../support/tools.js";
import { rails80 } from "./modern-ruby.js";
import { ruby } from "./ruby.js";

const secret = "0123456789abcdef".repeat(8);
const value = { id: 7, name: "Zoë <日本> & \u2028 ???>>>", tags: [null, true, 1.5] };
const lookalike = { _rails: { message: "MQ==", data: 1, pur: "admin" } };

/** Every combination of the listed settings. */
const combinations = (choices: Record<string, unknown[]>): any[] =>
  Object.entries(choices).reduce(
    (partial, [name, options]) => partial.flatMap((chosen) => options.map((option) => ({ ...chosen, [name]: option }))),
    [{}],
  );

function messageCases(modern: boolean) {
  const shared = {
    salt: ["notes"],
    keyDigest: [modern ? "SHA256" : "SHA1"],
    serializer: modern ? ["json", "json_allow_marshal", "marshal", "JSON"] : ["marshal", "JSON"],
    envelope: modern ? ["inline", "legacy"] : ["legacy"],
    urlSafe: modern ? [false, true] : [false],
  };
  const withMetadata = (settings) => [
    { settings, value },
    { settings, value: lookalike },
    { settings: { ...settings, purpose: "log<in>", expiresIn: 900 }, value },
  ];
  const ciphers = ["aes-256-gcm", "aes-128-gcm", "aes-256-cbc"];
  return [
    ...combinations({ ...shared, digest: ["SHA1", "SHA256", "SHA384", "SHA512"] })
      .flatMap(withMetadata)
      .map((item) => ({ ...item, kind: "verifier", coder: new MessageVerifier(secret, item.settings) })),
    ...combinations({ ...shared, digest: ["SHA256"], cipher: ciphers })
      .flatMap(withMetadata)
      .map((item) => ({ ...item, kind: "encryptor", coder: new MessageEncryptor(secret, item.settings) })),
  ];
}

function cookieCases(modern: boolean) {
  const usual = combinations({
    keyDigest: [modern ? "SHA256" : "SHA1"],
    serializer: ["json", "hybrid", "marshal"],
    cipher: ["aes-256-gcm", "aes-256-cbc"],
    metadata: [true, false],
  });
  const salts = {
    signedCookieSalt: "one",
    authenticatedEncryptedCookieSalt: "two",
    encryptedCookieSalt: "three",
    encryptedSignedCookieSalt: "four",
  };
  const salted = usual.filter(({ serializer }) => serializer === "json").map((settings) => ({ ...settings, ...salts }));
  return [...usual, ...salted].flatMap((settings) =>
    (["signed", "encrypted"] as const).flatMap((kind) => {
      const cookies = new RailsCookies(secret, settings);
      return [
        { kind, settings, value, coder: cookies[kind]("note", { expiresIn: 60 }) },
        { kind, settings, value: lookalike, coder: cookies[kind]("note") },
      ];
    }),
  );
}

function columnCases() {
  const long = `Zoë 日本 ${Array.from({ length: 2000 }, (_, i) => (i * i) % 1009)}`;
  const texts = ["", "Zoë 日本", "x".repeat(140), "x".repeat(141), long];
  const cases = (given, values: unknown[], wrap = (column): any => column) => {
    const { yaml, ...options } = { salt: "pepper", ...given };
    const coder = wrap(new EncryptedColumn(secret, { ...options, ...(options.deterministic && { compressor: pako }) }));
    return values.map((value) => ({ kind: "column", settings: { ...options, yaml }, value, coder }));
  };
  return [
    ...cases({}, texts),
    ...cases({ deterministic: true }, texts),
    ...cases({ deterministic: true, keyReferences: true, downcase: true }, ["οδοσ"]),
    ...cases({ deterministic: true, type: "integer" }, [-92126]),
    ...cases({ type: "integer" }, [92126]),
    ...cases({ dataKey: true, keyReferences: true }, [long]),
    ...cases({ yaml: true }, [{ theme: "dark" }, {}], (column) => new SerializedColumn(chain(Yaml, column), Object)),
  ];
}

describe.each([
  ["6.1", ruby, { keyDigest: "SHA1", serializer: "marshal" }],
  ["8.0", rails80, { keyDigest: "SHA256", serializer: "json" }],
] as const)("Rails %s", (version, run, cookieDefaults) => {
  const modern = version === "8.0";
  const session = { session_id: "5".repeat(32), cart: [1, 2] };
  const login = {
    kind: "session",
    settings: { ...cookieDefaults, cipher: "aes-256-gcm", metadata: true },
    value: session,
    coder: new RailsCookies(secret, { defaults: version }).encrypted("_shop_session"),
  };
  const plainDefaults = (modern ? ["", "none"] : []).map((text) => {
    const settings = { salt: "salt", default: text };
    return { kind: "column", settings, value: text, coder: new EncryptedColumn(secret, settings), payload: text };
  });
  const cases = [
    login,
    ...plainDefaults,
    ...messageCases(modern),
    ...cookieCases(modern),
    ...(modern ? columnCases() : []),
  ].map((item: any) => ({ payload: item.coder.dump(item.value), ...item }));
  const answers = run("rails_messages", { secret, cases: cases.map(({ coder: _, ...item }) => item) });
  const results = cases.map((item, i) => ({ ...item, answer: answers[i] }));

  test.runIf(modern)("takes a column's plain default as Packrail does", () => {
    const answered = results.filter(({ settings }) => "default" in settings);
    expect(answered.map(({ answer }) => answer.value)).toEqual(["", "none"]);
    expect(answered.map(({ coder, payload }) => coder.load(payload))).toEqual(["", "none"]);
  });

  test("reads what Packrail writes", () => {
    expect(results.length).toBeGreaterThan(80);
    for (const { settings, value, answer } of results) expect([settings, answer.value]).toEqual([settings, value]);
  });

  test("writes what Packrail reads", () => {
    // Rails itself writes a value that looks like an envelope bare, and cannot read it back.
    for (const { settings, value, coder, answer } of results.slice(1).filter((item) => item.value !== lookalike))
      expect([settings, coder.load(answer.payload)]).toEqual([settings, value]);
  });

  test.runIf(modern)("finds a deterministic value by the same bytes", () => {
    const deterministic = results.filter(({ settings }) => settings.deterministic);
    expect(deterministic).toHaveLength(7);
    for (const { payload, answer } of deterministic) expect(payload).toBe(answer.payload);
  });

  test.each([".", "test/releases/0.2.0"])("logs a request in to the Express example in %s", async (release) => {
    const folder = join(projectRoot, `test/interop/hosts/generated/example-${version}-${release.split("/").length}`);
    mkdirSync(folder, { recursive: true });
    copyFileSync(join(projectRoot, release, "examples/rails-session.ts"), join(folder, "app.ts"));
    const config = { extends: "../../tsconfig.json", compilerOptions: { types: ["node"] }, files: ["app.ts"] };
    writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(config));
    if (modern) expectCompiles(folder);

    for (const [name, text] of Object.entries({ SECRET_KEY_BASE: secret, RAILS_DEFAULTS: version, PORT: "0" }))
      vi.stubEnv(name, text);
    const { server } = await import(join(folder, "app.ts"));
    onTestFinished(() => {
      server.close();
      vi.unstubAllEnvs();
    });
    if (!server.listening) await once(server, "listening");
    const visit = async (cookie: string) => {
      const response = await fetch(`http://127.0.0.1:${server.address().port}/me`, { headers: { cookie } });
      return [response.status, await response.json()];
    };

    const fromRails = answers[0].payload;
    expect(await visit(`theme=dark; _shop_session=${fromRails}`)).toEqual([200, { userId: 7 }]);
    for (const other of [
      "",
      `_shop_session=${fromRails.slice(4)}`,
      "_shop_session=%",
      `_shop_session=${cases[0].payload}`,
    ])
      expect(await visit(other)).toEqual([401, { error: "Not logged in" }]);
  });
});
