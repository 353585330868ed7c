import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { type BuildOptions, buildSync } from "esbuild";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { ENTRIES } from "../../scripts/entries.js";
import { startRedis } from "../interop/servers.js";
import { written } from "../promises/written.js";
import { projectRoot, scratchFolder } from "../support/folders.js";
import { install, pack, run } from "./installed.js";

const here = join(projectRoot, "test/package");
const tools = join(here, "toolchains/node_modules");
const requireTool = createRequire(`${tools}/`);
const entries = Object.keys(ENTRIES);
/** OTHER_NODES lists more Node binaries to test on, separated as in PATH. */
const nodes = [process.execPath, ...(process.env.OTHER_NODES?.split(delimiter).filter(Boolean) ?? [])];

/** A user's project: the files of project/, the installed package, and the tools that are looked up by name. */
const project = mkdtempSync(join(tmpdir(), "packrail-"));
const inProject = (command: string, ...args: string[]) => run(project, command, ...args);
const write = (name: string, text: string) => writeFileSync(join(project, name), text);
const esbuild = (entry: string, outfile: string, options: BuildOptions) =>
  buildSync({ entryPoints: [entry], outfile, absWorkingDir: project, bundle: true, ...options });

beforeAll(() => {
  install(project, pack(project));
  cpSync(join(here, "project"), project, { recursive: true });
  for (const name of ["@types", "ioredis", "jest-environment-jsdom", "ts-jest", "typescript"])
    symlinkSync(join(tools, name), join(project, "node_modules", name));
  const options: BuildOptions = { platform: "neutral", external: ["packrail"] };
  esbuild(join(here, "checks.ts"), "checks.mjs", { ...options, format: "esm" });
  esbuild(join(here, "checks.ts"), "checks.cjs", { ...options, format: "cjs" });
}, 300_000);
afterAll(() => rmSync(project, { recursive: true, force: true }));

function expectChecksPass(output: string) {
  const { passed, failed } = JSON.parse(output);
  expect(failed).toEqual([]);
  expect(passed).toBeGreaterThan(Object.keys(written).length);
}

function expectSameClasses(runtime: string) {
  const { compared, different } = JSON.parse(inProject(runtime, "same-classes.mjs", ...entries));
  expect(different).toEqual([]);
  expect(compared).toBeGreaterThan(80);
}

/** The settings of an older NestJS project, made strict. */
const COMMONJS = {
  module: "commonjs",
  moduleResolution: "node",
  target: "es2021",
  strict: true,
  esModuleInterop: true,
};

describe.each(nodes.map((node) => [run(projectRoot, node, "--version").trim(), node]))("Node %s", (_, node) => {
  test("released payloads open, and are written the same", () => expectChecksPass(inProject(node, "main.mjs")));

  test("import and require give the same classes", () => expectSameClasses(node));

  function jest(...args: string[]) {
    const report = JSON.parse(inProject(node, join(tools, "jest/bin/jest.js"), "--json", "--runInBand", ...args));
    expect(report).toMatchObject({ success: true, numPendingTests: 0 });
    return report.numPassedTestSuites;
  }

  test("Jest, with no configuration and no flags", () => expect(jest("test\\.js$")).toBe(2));

  test("ts-jest, with a cache in a real Redis", async () => {
    const redis = await startRedis();
    onTestFinished(redis.stop);
    write("redis.json", JSON.stringify({ port: redis.port }));
    write("tsconfig.json", JSON.stringify({ compilerOptions: { ...COMMONJS, resolveJsonModule: true } }));
    expect(jest("--preset=ts-jest", "test\\.ts$")).toBe(1);
  });
});

describe("what Node loads", () => {
  /** The source of each installed file that the program runs, by its path. */
  function filesLoadedBy(program: string): [path: string, source: string][] {
    const coverage = scratchFolder();
    write("loads.mjs", program);
    inProject("env", `NODE_V8_COVERAGE=${coverage}`, process.execPath, "loads.mjs");
    return readdirSync(coverage)
      .flatMap((file) => JSON.parse(readFileSync(join(coverage, file), "utf8")).result)
      .filter(({ url }) => url.includes("/node_modules/"))
      .map(({ url }) => [url.split("/node_modules/").at(-1), readFileSync(fileURLToPath(url), "utf8")]);
  }
  const formatsIn = (files: [string, string][]) =>
    Object.entries({ Marshal: /\bMarshal\b/, YAML: /\bYaml\b|\bYAML\b|!ruby\// })
      .filter(([, mark]) => files.some(([, source]) => mark.test(source)))
      .map(([name]) => name);
  const packagesIn = (files: [string, string][]) => [...new Set(files.map(([path]) => path.split("/")[0]))].sort();

  test("a cache at work loads nothing of Marshal or YAML, and no other package", () => {
    const files = filesLoadedBy(`import { Cache } from "packrail/cache";
      let stored;
      const cache = new Cache({ get: async () => stored, set: async (_, bytes) => void (stored = bytes), delete: async () => true });
      await cache.write("k", new Set(["long ".repeat(1000)]));
      if ((await cache.read("k")).size !== 1) process.exit(1);`);
    expect([formatsIn(files), packagesIn(files)]).toEqual([[], ["packrail"]]);
    expect(formatsIn(filesLoadedBy('import "packrail"; import "packrail/marshal";'))).toEqual(["Marshal", "YAML"]);
  });

  test("the YAML parser is loaded by the first use", () => {
    expect(packagesIn(filesLoadedBy('import "packrail";'))).toEqual(["packrail"]);
    expect(packagesIn(filesLoadedBy('import { Yaml } from "packrail"; Yaml.load("a");'))).toEqual(["packrail", "yaml"]);
  });

  test("a stack trace has the source's names, and leads to a line that can be read", () => {
    const program =
      'try { require("packrail").MessagePack.load(Uint8Array.of(0x91)) } catch (e) { console.log(e.stack) }';
    const stack = inProject(process.execPath, "--eval", program);
    expect(stack).toMatch(/^UnpackError: [\s\S]* at loadValue /);
    const [, url, line] = /at loadValue \((.*):(\d+):\d+\)/.exec(stack) ?? [];
    expect(readFileSync(fileURLToPath(url), "utf8").split("\n")[Number(line) - 1]).toMatch(/^\s+.{1,120}$/);
  });
});

describe("TypeScript 5", () => {
  function compile(file: string, compilerOptions: object) {
    write("compile.json", JSON.stringify({ compilerOptions, files: [file] }));
    inProject(process.execPath, join(tools, "typescript/bin/tsc"), "--project", "compile.json");
  }

  // The package's own declarations are checked too, since skipLibCheck is off.
  test.each([
    ["node", COMMONJS],
    ["node16", { module: "node16", target: "es2022", strict: true }],
  ])("moduleResolution %s finds every entry point, and its output runs", (_, options) => {
    write(
      "entries.ts",
      `${entries.map((entry, i) => `import * as m${i} from "${entry}";`).join("\n")}
      const payload: Buffer = m0.CodecFactory.build().dump([${entries.map((_, i) => `Object.keys(m${i}).length > 0`)}]);
      console.log(payload.toString("hex"));
      // @ts-expect-error
      () => m0.chain(m0.Zlib, m0.Json);`,
    );
    compile("entries.ts", { ...options, types: ["node"] });
    expect(inProject(process.execPath, "entries.js")).toBe(`9c${"c3".repeat(12)}\n`);
  });

  test("a browser project needs no types of Node's", () => {
    const options = { module: "esnext", moduleResolution: "bundler", target: "es2022", lib: ["es2022", "dom"] };
    compile("browser-types.ts", { ...options, strict: true, noEmit: true, types: [] });
  });
});

describe("a bundle for Node runs with no node_modules at hand", () => {
  const runAlone = (folder: string, file: string) => expectChecksPass(run(folder, process.execPath, file));

  // An ES module has no `require`, which the CommonJS files of `yaml` call for Node's own modules.
  const banner = { js: 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);' };
  test.each<[string, string, BuildOptions]>([
    ["CommonJS", "out.cjs", { format: "cjs" }],
    ["CommonJS, minified", "out.cjs", { format: "cjs", minify: true, keepNames: true }],
    ["CommonJS, with conditions of its own", "out.cjs", { format: "cjs", conditions: ["production"] }],
    ["an ES module", "out.mjs", { format: "esm", banner }],
  ])("esbuild, as %s", (_, file, options) => {
    const folder = scratchFolder();
    esbuild("main.mjs", join(folder, file), { platform: "node", ...options });
    runAlone(folder, file);
  });

  test("esbuild, as an ES module with no banner, if Yaml is not used", () => {
    const folder = scratchFolder();
    write(
      "no-yaml.mjs",
      `import { chain, MessagePack, Zlib } from "packrail";
      const { dump, load } = chain(MessagePack, Zlib);
      console.log(load(dump("back")));`,
    );
    esbuild("no-yaml.mjs", join(folder, "out.mjs"), { platform: "node", format: "esm" });
    expect(run(folder, process.execPath, "out.mjs")).toBe("back\n");
  });

  test("webpack", async () => {
    const folder = scratchFolder();
    const stats: any = await promisify(requireTool("webpack"))({
      mode: "production",
      target: "node",
      context: project,
      entry: "./main.mjs",
      output: { path: folder },
      optimization: { minimize: false },
    });
    expect(stats.toJson("errors-warnings")).toMatchObject({ errors: [], warnings: [] });
    runAlone(folder, "main.js");
  });
});

test("Bun", () => {
  const bun = join(tools, `@oven/bun-${process.platform}-${process.arch.replace("arm64", "aarch64")}/bin/bun`);
  expectChecksPass(inProject(bun, "--no-install", "main.mjs"));
  expectSameClasses(bun);
});

test("workerd, without Node's modules", () => {
  // The conditions are those that Wrangler bundles with.
  esbuild("worker.mjs", "worker.bundle.js", { format: "esm", conditions: ["workerd", "worker", "browser"] });
  expectChecksPass(inProject(requireTool("workerd").default, "test", "worker.capnp"));
});
