import { execFile } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { promisify } from "node:util";
import { buildSync } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { written } from "../promises/written.js";
import { projectRoot, scratchFolder } from "../support/folders.js";

const QUIET = [
  "headless",
  "disable-gpu",
  "disable-quic",
  "no-first-run",
  "disable-background-networking",
  "disable-component-update",
  "disable-sync",
];

test("the vectors pass in Chromium, under a policy that forbids eval", async () => {
  // One copy of the library: the test's own import of `equal` must be the built one too.
  const entry = readFileSync(join(projectRoot, "test/package/in-browser.ts"), "utf8").replace(
    "../../src/",
    "../../dist/",
  );
  const stdin = { contents: entry, loader: "ts", resolveDir: join(projectRoot, "test/package") } as const;
  const [script] = buildSync({ stdin, bundle: true, minify: true, write: false }).outputFiles;
  const server = createServer((request, response) => {
    const isScript = request.url === "/test.js";
    response.writeHead(200, {
      "content-security-policy": "default-src 'self'",
      "content-type": `text/${isScript ? "javascript" : "html"}; charset=utf-8`,
    });
    response.end(isScript ? script.text : '<body><script src="/test.js"></script>');
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");

  const flags = [
    ...QUIET,
    `user-data-dir=${scratchFolder()}`,
    "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "dump-dom",
    ...(process.getuid?.() === 0 ? ["no-sandbox"] : []),
  ];
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  const { stdout } = await promisify(execFile)(process.env.CHROMIUM ?? "chromium", [
    ...flags.map((flag) => `--${flag}`),
    url,
  ]);
  const { checks, protectedHere, ...result } = JSON.parse(decodeURIComponent(/<body>([^<]*)/.exec(stdout)?.[1] ?? ""));
  expect(result).toEqual({ failures: [], evalIsForbidden: true, hasBuffer: false });
  expect(checks).toBeGreaterThan(1000);
  expect(protectedHere.map(([name]) => name)).toEqual(["random: Encrypted", "Signed"]);
  for (const [name, hex] of protectedHere) {
    const [coder, value] = written[name];
    expect(coder.load(Buffer.from(hex, "hex"))).toEqual(value);
  }
});
