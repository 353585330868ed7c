import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

test("bombs are refused under a 256 MB heap", () => {
  const output = execFileSync(
    process.execPath,
    ["--max-old-space-size=256", fileURLToPath(new URL("bombs.js", import.meta.url))],
    { encoding: "utf8" },
  );
  const results = JSON.parse(output);
  expect(results.length).toBeGreaterThan(30);
  expect(results.filter(({ code }) => !["TOO_DEEP", "TOO_LARGE", "TRUNCATED", "MALFORMED"].includes(code))).toEqual([]);
});
