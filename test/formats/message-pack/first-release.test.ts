import { readFileSync } from "node:fs";
import * as packrail from "packrail";
import { expect, test } from "vitest";
import { z } from "zod";
import { expectSame } from "../../support/assertions.js";
import { cases } from "./first-release-cases.js";

/** Recorded by running version 0.1.0, and never regenerated. */
const recorded = JSON.parse(readFileSync(new URL("../../fixtures/first-release.json", import.meta.url), "utf8"));

test.each(Object.entries<any>(cases(packrail, z)))("%s", (name, { coder, value, changed, isSame = !changed }) => {
  expectSame(coder.load(Buffer.from(recorded[name], "hex")), changed ?? value);
  expect(Buffer.from(coder.dump(value)).toString("hex") === recorded[name]).toBe(isSame);
});
