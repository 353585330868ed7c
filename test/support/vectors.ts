import { readFileSync } from "node:fs";

export { fromHex, toHex, valueFrom } from "./notation.js";

/** The rows of a file recorded from Ruby. */
export const vectors = (name: string): any =>
  JSON.parse(readFileSync(new URL(`../fixtures/ruby/${name}.json`, import.meta.url), "utf8"));

/** Other people's test files, which the project does not hold. Tests that need them skip where they are absent. */
export const publicFile = (name: string) =>
  new URL(
    name,
    process.env.PACKRAIL_PUBLIC_FILES
      ? `file://${process.env.PACKRAIL_PUBLIC_FILES}/`
      : new URL("../../../shared/public/", import.meta.url),
  );
