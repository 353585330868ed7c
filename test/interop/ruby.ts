import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

/** Runs a script of `ruby/` with JSON on its standard input, and returns the JSON that it prints. */
export function ruby(script: string, input: unknown = null): any {
  const path = fileURLToPath(new URL(`ruby/${script}.rb`, import.meta.url));
  const options = { input: JSON.stringify(input), encoding: "utf8", maxBuffer: 2 ** 30 } as const;
  return JSON.parse(execFileSync("ruby", ["-W0", "-Eutf-8", path], options));
}
