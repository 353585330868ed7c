// The module of an app's own coders, as the built command loads it in a project of its own.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Base64, chain, Json, MessagePack, Zlib } from "packrail";
import { Cache } from "packrail/cache";
import { Encrypted, Signed } from "packrail/crypto";
import { MemoryStore } from "packrail/stores";
import { expect, onTestFinished, test, vi } from "vitest";
import { blocksIn } from "../support/snippets.js";
import { project } from "./project.js";

const sealed = chain(MessagePack, Zlib.with({ dictionary: "note" }), new Encrypted(1, { 1: Buffer.alloc(32, 7) }));

const app = {
  "api/tsconfig.json": '{ "compilerOptions": { "paths": { "@/*": ["./src/*"] } } }',
  "api/src/keys/index.ts": "export enum Key { First = 1 }\nexport const keys = { [Key.First]: Buffer.alloc(32, 7) };",
  "api/src/coders.ts": `import * as p from "packrail";
    import { Encrypted } from "packrail/crypto";
    import { keys } from "./keys";
    export const notes = p.chain(p.MessagePack, p.Zlib.with({ dictionary: "note" }), new Encrypted(1, keys));
    export const carts = new p.SingleBytePrefixVersion(1, { 0: p.Json, 1: p.MessagePack });`,
  "api/formats.ts": `import { carts, notes } from "@/coders";
    export default { carts: { coder: carts, samples: [] }, notes: { coder: notes, samples: [] } };
    export const close = (): void => console.error("closed");`,
  "note.bin": sealed.dump({ note: "hello" }),
  "carts/a": "\0[1]",
};

test.each(["module", "commonjs"])("TypeScript with aliases loads from outside its package, of type %s", (type) => {
  const { root, packrail } = project({ ...app, "package.json": JSON.stringify({ type }) });
  expect(packrail("inspect note.bin --module api/formats.ts")).toEqual({
    status: 0,
    out: expect.stringMatching(/Your module +\d+ B {2}notes\n[\s\S]*note: "hello"\n$/),
    error: "closed\n",
  });
  expect(packrail("migrate api/formats.ts --name carts --folder carts --write").status).toBe(0);
  expect(readFileSync(join(root, "carts/a"), "hex")).toBe("019101");
});

test("migrate says which payloads it did not load, and counts the versions of each layer", () => {
  const { packrail } = project({
    "sweep.mjs": `import * as p from "packrail";
      import { Signed } from "packrail/crypto";
      const versioned = new p.SingleBytePrefixVersion(1, { 0: p.Json, 1: p.MessagePack });
      export const coder = p.chain(versioned, new Signed(1, { 1: Buffer.alloc(32) }));`,
    "carts/a": new Signed(1, { 1: Buffer.alloc(32) }).dump(Uint8Array.of(1, 0xc1)),
  });
  expect(packrail("migrate sweep.mjs --folder carts")).toMatchObject({
    status: 0,
    out: expect.stringMatching(
      /SingleBytePrefixVersion +Before[\s\S]*Signed +Before[\s\S]*not loaded \(1 of them\).*--refresh/,
    ),
  });
  expect(packrail("migrate sweep.mjs --folder carts --refresh")).toMatchObject({
    status: 1,
    out: expect.stringMatching(/1 unreadable.*\nThis was a dry run/),
  });
});

test("without a loader, the error says what to install", () => {
  expect(project(app, []).packrail("migrate api/formats.ts --folder carts")).toMatchObject({
    status: 1,
    error: expect.stringMatching(/^packrail: Cannot load api\/formats.ts: .*npm install --save-dev tsx.*\n$/),
  });
});

test("a loader that hooks only require, as ts-node/register does, is used", () => {
  const { root, packrail } = project(
    {
      "package.json": "{}",
      "register.cjs": `require.extensions[".ts"] = (module, file) => {
        const source = require("node:fs").readFileSync(file, "utf8");
        module._compile(require("esbuild").transformSync(source, { loader: "ts", format: "cjs" }).code, file);
      };`,
      "coder.ts": 'export { Json as coder } from "packrail";',
      "formats.ts": 'import { coder } from "./coder"; export default { carts: { coder, samples: [7 as number] } };',
    },
    ["esbuild"],
  );
  vi.stubEnv("NODE_OPTIONS", `--require ${JSON.stringify(join(root, "register.cjs"))}`);
  onTestFinished(() => void vi.unstubAllEnvs());
  expect(packrail("check formats.ts --update")).toMatchObject({
    status: 0,
    out: expect.stringMatching(/^No findings/),
  });
});

const several = {
  "formats.mjs": `import * as p from "packrail";
    import { Encrypted } from "packrail/crypto";
    const notes = p.chain(p.MessagePack, p.Zlib.with({ dictionary: "note" }), new Encrypted(1, { 1: Buffer.alloc(32, 7) }));
    export default { notes: { coder: notes }, texts: { coder: p.chain(p.Json, p.Base64) } };`,
};

test("inspect reads lines of Base64, whether it is the coder's or the column's, and Keyv's envelope", () => {
  const bytes = Base64.dump(sealed.dump("abc"));
  const lines = [bytes, Base64.dump(sealed.dump("abcd")), chain(Json, Base64).dump([1]), `{"packrail":"${bytes}"}`];
  const { out } = project(several).packrail("inspect --module formats.mjs --lines --json", lines.join("\n"));
  expect(JSON.parse(out).payloads.map(({ value }) => value)).toEqual(["abc", "abcd", [1], "abc"]);
});

test("inspect opens a cache's entry, with its expiry", async () => {
  const store = new MemoryStore();
  await new Cache(store, { coder: sealed }).write("a", { note: "hello" }, { expiresIn: 60 });
  const { packrail } = project({
    ...several,
    "cache.mjs": `import { Cache } from "packrail/cache";
      import { MemoryStore } from "packrail/stores";
      import formats from "./formats.mjs";
      export const cache = () => new Cache(new MemoryStore(), { coder: formats.notes.coder });`,
    entry: (await store.get("a")) as Uint8Array,
  });
  expect(JSON.parse(packrail("inspect entry --module cache.mjs --json").out)).toMatchObject({
    value: { note: "hello" },
    entry: { expiresAt: expect.closeTo(Date.now() / 1000, -3) },
  });
});

test("a payload that no format loads gets each one's reason, and a sweep needs one format", () => {
  const { packrail } = project(several);
  expect(packrail("inspect --module formats.mjs", "{}")).toMatchObject({
    status: 1,
    error: expect.stringMatching(/No format of the module loads the payload \(notes: .+; texts: .+\)/),
  });
  expect(packrail("migrate formats.mjs --folder .")).toMatchObject({
    status: 2,
    error: expect.stringContaining("Give --name, with one of notes, texts"),
  });
});

test("the docs' xargs recipe passes any key on whole", () => {
  const [recipe] = blocksIn("docs/reference/command.md", "sh").filter((block) => block.includes("xargs"));
  const keys = ["users:o'brien", 'users:"a b"', "users:\\"];
  const script = recipe.replace(/^.*?\|/, "").replace(/redis-cli.*/s, "printf '%s\\n'");
  const input = `${keys.join("\n")}\n`;
  expect(spawnSync("sh", ["-c", script], { input, encoding: "utf8" }).stdout).toBe(input);
});
