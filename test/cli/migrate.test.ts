import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Compact, Lz4, RichJson } from "packrail";
import { expect, test } from "vitest";
import { project } from "./project.js";

test("migrate takes JSON and RichJson to the next version of the data, in Compact with Lz4", () => {
  const { root, packrail } = project(
    {
      "sweep.mjs": `import * as p from "packrail";
        import { z } from "zod";
        const User = p.evolving(z.object({ name: z.string(), seen: z.date().optional() })).to(
          z.object({ names: z.array(z.string()), seen: z.date().optional() }),
          { up: ({ name, ...rest }) => ({ names: name.split(" "), ...rest }) },
        );
        const formats = { 0: p.RichJson, 1: p.chain(p.Compact, p.Lz4) };
        export const coder = p.chain(User, new p.SingleBytePrefixVersion(1, formats, { unprefixed: 0 }));`,
      "users/ann": '{"name":"Ann Lee"}',
      "users/bob": RichJson.dump({ name: "Bob", seen: new Date(5) }),
    },
    ["zod"],
  );
  expect(packrail("migrate sweep.mjs --folder users --write")).toMatchObject({ status: 0 });
  const stored = ["ann", "bob"].map((name) => readFileSync(join(root, "users", name)));
  expect(stored.map((bytes) => [bytes[0], Compact.load(Lz4.load(bytes.subarray(1)))])).toEqual([
    [1, { _v: 2, names: ["Ann", "Lee"] }],
    [1, { _v: 2, names: ["Bob"], seen: new Date(5) }],
  ]);
});
