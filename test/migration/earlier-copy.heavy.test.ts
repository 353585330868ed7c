import { join } from "node:path";
import { chain, Json, migrate, SingleBytePrefixVersion } from "packrail";
import { Cache } from "packrail/cache";
import { MemoryStore } from "packrail/stores";
import { expect, test } from "vitest";
import { z } from "zod";
import { releasedPackage } from "../support/released-package.js";
import { sweepList } from "../support/sweep.js";

const earlier = await import(join(releasedPackage("0.2.0"), "dist/node/entries/index.js"));
const from = (old, Versions: any = SingleBytePrefixVersion) => new Versions(1, { 0: old, 1: Json }, { unprefixed: 0 });

test.each([
  ["a versioned coder", from(earlier.Yaml, earlier.SingleBytePrefixVersion)],
  ["a format", from(earlier.Yaml)],
  ["missOnError", from(earlier.missOnError(earlier.Yaml))],
  ["validated", earlier.validated(z.object({}), from(Json))],
  ["a format inside a coder of one's own", chain(from({ dump: String, load: (text) => earlier.Yaml.load(text) }))],
])("a sweep refuses %s of 0.2.0, which cannot report a loss to it", async (_, coder) => {
  await expect(sweepList(["a: !Ref b"], coder)).rejects.toThrow(/another copy of Packrail, 0\.2\.0 or older/);
});

test("a cache's sweep refuses one too", async () => {
  await expect(migrate(new Cache(new MemoryStore(), { legacy: earlier.Yaml }))).rejects.toThrow(/0\.2\.0 or older/);
});
