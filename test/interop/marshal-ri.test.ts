import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Marshal, parse, serialize } from "packrail/marshal";
import { expect, test } from "vitest";
import { ruby } from "./ruby.js";

/** Debian's ruby3.1-doc: Ruby's reference manual, as Marshal files. */
const FOLDER = "/usr/share/ri/3.1.0/system";

test.skipIf(!existsSync(FOLDER))("every .ri file loads, rewrites to an equal value, and parses byte for byte", () => {
  const names = readdirSync(FOLDER, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".ri"));
  expect(names).toHaveLength(11_771);
  const exact = Marshal.with({ exact: true });
  const pairs = names.map((name) => {
    const path = join(FOLDER, name);
    const payload = readFileSync(path);
    expect(payload.equals(serialize(parse(payload))), name).toBe(true);
    expect(Marshal.load(payload), name).toBeTypeOf("object");
    return [path, Buffer.from(exact.dump(exact.load(payload))).toString("base64")];
  });
  expect(ruby("marshal_ri", pairs)).toEqual([]);
});
