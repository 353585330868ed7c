import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { missOnError } from "packrail";
import { RailsCache } from "packrail/rails";
import { MemoryStore } from "packrail/stores";
import { expect, test, vi } from "vitest";
import { projectRoot, scratchFolder } from "../../support/folders.js";
import { blocksIn } from "../../support/snippets.js";
import { valueFrom } from "../../support/vectors.js";
import { named, rowsOf, setClock } from "./support.js";

function write(path: string, text: string): string {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
  return path;
}

/** The function of that name, as the docs print it. */
async function recipe(name: string) {
  const code = blocksIn("docs/ruby/rails-messages.md", "ts").find((block) =>
    RegExp(`export .* ${name}\\b`).test(block),
  );
  return (await import(write(join(projectRoot, `test/rails/messages/generated/${name}.ts`), code as string)))[name];
}

const [readCredentials, signedIds, tokens, readSession] = await Promise.all(
  ["readCredentials", "signedIds", "tokens", "readSession"].map(recipe),
);

test.each(named(rowsOf("credentials")))("%s", (_, { secret, payload, refused }) => {
  const app = scratchFolder();
  const check = () => {
    const read = () => readCredentials(app, "production");
    if (refused) expect(read).toThrow(expect.objectContaining({ code: "NOT_AUTHENTIC" }));
    else expect(read().secret_key_base).toBe(rowsOf("session")[0].secret);
  };
  vi.stubEnv("RAILS_MASTER_KEY", "");
  write(join(app, "config/master.key"), `${secret}\n`);
  write(join(app, "config/credentials.yml.enc"), payload);
  check();

  write(join(app, "config/master.key"), "0".repeat(32));
  write(join(app, "config/credentials.yml.enc"), "");
  write(join(app, "config/credentials/production.key"), `\ufeff${secret}\r\n`);
  write(join(app, "config/credentials/production.yml.enc"), payload);
  check();

  write(join(app, "config/credentials/production.key"), "");
  vi.stubEnv("RAILS_MASTER_KEY", secret);
  check();
  vi.unstubAllEnvs();
});

test.each(named(rowsOf("signedId")))("%s", (_, { secret, defaults, config, purpose, payload, value, now }) => {
  setClock(now);
  const model = { User: "user", "Billing::APIKey": "billing/api_key" }[config.model];
  expect(missOnError(signedIds(secret, defaults, model, purpose)).load(payload)).toBe(value);
});

test.each(named(rowsOf("token")))("%s", (_, { secret, defaults, config, purpose, payload, current, refused, now }) => {
  setClock(now);
  const loaded = missOnError(tokens(secret, defaults, config.model, purpose, config.expiresIn)).load(payload);
  expect(JSON.stringify(loaded) === JSON.stringify(current)).toBe(!refused);
  if (config.passwordDigest) expect(loaded).toEqual([current[0], config.passwordDigest.slice(19, 29)]);
});

test.each(named(rowsOf("cacheSession")))("%s", async (_, { key, payload, value }) => {
  const [cache, id] = [new RailsCache(new MemoryStore()), payload.split("=")[1]];
  await cache.write(`_session_id:${id}`, "older");
  expect(await readSession(cache, id)).toBe("older");
  await cache.write(key, valueFrom(value));
  expect(await readSession(cache, id)).toEqual(valueFrom(value));
  expect(await readSession(cache, key.slice("_session_id:".length))).toBeUndefined();
});
