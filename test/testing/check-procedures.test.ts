// The check passes each step of the guide's procedures, with the guide's own code.

import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { CodecFactory, chain, Json } from "packrail";
import { MemoryStore } from "packrail/stores";
import { expect, test } from "vitest";
import { projectRoot } from "../support/folders.js";
import { blocksIn } from "../support/snippets.js";
import { releases } from "./releases.js";

const guide = join(projectRoot, "test/testing/generated");
mkdirSync(guide, { recursive: true });
for (const code of blocksIn("docs/changing-a-format.md", "ts"))
  writeFileSync(join(guide, /^\/\/ (\w+\.ts)\n/.exec(code)?.[1] as string), code);

test("the guide's module is one that the check takes", async () => {
  await releases().deploy((await import(join(guide, "formats.ts"))).default.profiles);
});

test("each deploy of the profiles can be rolled back by one", async () => {
  const { original, renamed, split, retyped } = await import(join(guide, "profiles.ts"));
  const stored = '{"id":7,"mail":"ann@example.com","name":"Ann Lee","admin":1}';
  const steps = [original, renamed.writing(1), renamed, split.writing(2), split, retyped.writing(3), retyped]
    .map((versions) => chain(versions, Json))
    .map((coder) => ({ coder, samples: [coder.load(stored)] }));
  const app = releases();
  await app.deploy(steps[0]);
  for (let i = 1; i < steps.length; i++) for (const step of [i, i - 1, i]) await app.deploy(steps[step]);
});

const samples = [{ items: [7] }];
const oldService = {
  coder: { dump: JSON.stringify, load: (data) => JSON.parse(data[0] === 0x1f ? gunzipSync(data) : data) },
  samples,
};

test.each([
  ["column", ({ columnCoder }, writes) => ({ coder: columnCoder(writes) }), ["version 1 of SingleBytePrefixVersion"]],
  ["cache", ({ cartCache }, writes) => ({ cache: cartCache(new MemoryStore(), writes) }), ["layer Cache"]],
])("a %s is adopted over JSON, and goes back", async (_, formatOf, retired) => {
  const adoption = await import(join(guide, "adoption.ts"));
  const step = (writes: string) => ({ ...formatOf(adoption, writes), samples });
  const app = releases();
  await app.deploy(oldService);
  expect(await app.refusal(step("packrail"))).toMatch(/^readers-first/);
  for (const writes of ["json", "packrail", "json"]) await app.deploy(step(writes));
  expect(await app.refusal(oldService)).toMatch(/^old-data-opens/);
  await app.deploy(oldService, ...retired);
});

test("a struct gains, renames, loses and retires a field", async () => {
  const { Original, Added, Renamed, Removed, Retired } = await import(join(guide, "users.ts"));
  const app = releases();
  for (const user of [
    new Original({ id: 7, mail: "a@example.com", nick: "Sam" }),
    new Added({ id: 7, mail: "a@example.com", nick: "Sam", plan: "pro" }),
    new Renamed({ id: 7, email: "a@example.com", nick: "Sam", plan: "pro" }),
    new Removed({ id: 7, email: "a@example.com", plan: "pro" }),
    new Retired({ id: 7, email: "a@example.com", plan: "pro" }),
  ])
    await app.deploy({ coder: CodecFactory.build([user.constructor]), samples: [user] });
});
