import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join } from "node:path";
import { build } from "esbuild";
import { Cache } from "packrail/cache";
import { expect, test } from "vitest";
import { projectRoot, scratchFolder } from "../support/folders.js";
import { scenarios, simulate } from "./simulation/story.js";

const FIRST_SEED = Number(process.env.SEED ?? 1);
const seeds = (count: number) => Array.from({ length: count }, (_, i) => FIRST_SEED + i);

test.each(Object.entries(scenarios))("every guarantee holds with %s", async (_, scenario) => {
  const seen = new Set<string>();
  for (const seed of seeds(Number(process.env.RUNS ?? 12))) {
    const { broken, outcomes } = await simulate(Cache, scenario, seed);
    expect({ seed, broken }).toEqual({ seed, broken: [] });
    for (const outcome of Object.keys(outcomes)) seen.add(outcome);
  }
  // A cache that kept nothing would break no guarantee.
  expect([...seen]).toEqual(expect.arrayContaining(["hit", "miss", "shared"]));
});

/** The cache, built from its source with one piece of one file replaced. */
async function cacheWith(file: string, right: string, wrong: string) {
  const source = readFileSync(join(projectRoot, "src/cache", file), "utf8");
  expect(source).toContain(right);
  const plant = ({ onLoad }) =>
    onLoad({ filter: /src.cache.[^/]+$/ }, ({ path }) =>
      basename(path) === file ? { contents: source.replace(right, wrong), loader: "ts" } : undefined,
    );
  const { outputFiles } = await build({
    entryPoints: [join(projectRoot, "src/cache/index.ts")],
    bundle: true,
    write: false,
    format: "cjs",
    platform: "node",
    plugins: [{ name: "plant", setup: plant }],
  });
  const path = join(scratchFolder(), "cache.cjs");
  writeFileSync(path, outputFiles[0].text);
  // An import would have the test runner transform the whole bundle again.
  return createRequire(import.meta.url)(path).Cache;
}

const OLD = "nothing from before a change is served";
const UNDELETED = "a stored value does not outlive a delete";

// biome-ignore format: one bug a row
test.each<[string, keyof typeof scenarios, string, string, string, string]>([
  ["a missing tag counts as current", "given tags", OLD, "entry-reader.ts", "recordIn(answer)?.text === token", "(recordIn(answer)?.text ?? token) === token"],
  ["tokens are read after the compute", "given tags", OLD, "tags.ts", "before.get(tag) === token", "true"],
  ["tokens come from the clock", "given tags", OLD, "records.ts", "bytesToHex(crypto.getRandomValues(new Uint8Array(8)))", "String(Math.floor(now()))"],
  ["stale values skip their tags", "given tags", OLD, "entry-reader.ts", "recordIn(answer)?.text === token", "found.staleFor || recordIn(answer)?.text === token"],
  ["the journal is not read", "tags from the value", OLD, "tags.ts", "!isInvalidated(tag)", "true"],
  ["a lost journal counts as empty", "tags with no swap", OLD, "tag-journal.ts", "return () => true", "return () => false"],
  ["late fetches share any result", "tags from the value", OLD, "fetch.ts", "isConfirmed ? checkedAt : startedAt", "Infinity"],
  ["a result replaces whatever is there", "lock", OLD, "lease.ts", "lease && tokenOf(lease.text) === this.#token ? stored : undefined", "stored"],
  ["a lease has no beat", "lock, in calm", "one compute at a time", "lease.ts", "this.#isOver || !this.#held", "true"],
  ["a lease is never taken over", "lock, with deaths", "every fetch ends", "fetch-turns.ts", "const overdue = ", "const overdue = -1; if (job.found.lease) return false; "],
  ["a hung compute is awaited", "lock, with deaths", "every fetch ends", "fetch-turns.ts", "10_000", "1e9"],
  ["a delete overtakes a store", "one process", OLD, "pending-writes.ts", "earlier.length === 0", "true"],
  ["a delete leaves a compute alone", "one process", OLD, "flights.ts", "flight.isOutranked = true", ""],
  ["staleIfError does not look again", "stale values", UNDELETED, "fetch.ts", "hopeful[i].found = found", "void found"],
  ["prolonging overwrites", "raceConditionTtl", UNDELETED, "backend.ts", "if (swap) return", "if (false) return"],
  ["results are not copied", "stale values", "a caller has its own object", "fetch-results.ts", "Object(value) !== value", "true"],
  ["key shapes are ignored", "stale values", "a key has its own value", "entry-reader.ts", "keyShape !== entry.keyShape", "false"],
])("it catches a planted bug: %s", async (_, scenario, guarantee, ...bug) => {
  const Faulty = await cacheWith(...bug);
  const broken: string[] = [];
  for (const seed of seeds(200)) {
    if (!broken.includes(guarantee)) broken.push(...(await simulate(Faulty, scenarios[scenario], seed)).broken);
  }
  expect(broken).toContain(guarantee);
});
